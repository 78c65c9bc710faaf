// Before C++20, the members of std::string are compiled into the library. This makes the compiler build them with the
// user's code, where the checker sees their accesses.
#pragma GCC system_header

#include_next <bits/c++config.h>
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1
