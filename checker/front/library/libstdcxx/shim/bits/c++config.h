// Before C++20, the members of std::string are compiled into the library. This makes the compiler build them with the
// user's code, where the checker sees their accesses.
#pragma GCC system_header

// Since GCC 15 the library checks its own preconditions unless it is optimised, which the code that ships is.
#ifndef _GLIBCXX_NO_ASSERTIONS
#define _GLIBCXX_NO_ASSERTIONS
#endif

#include_next <bits/c++config.h>
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1
