// As a shortcut, the library reads both counts of a shared_ptr as one word, which the model c++ does not define. It has
// a way without that for the thread sanitizer, and this takes that way.
#pragma GCC system_header

#include <bits/c++config.h>

#pragma push_macro("_GLIBCXX_TSAN")
#undef _GLIBCXX_TSAN
#define _GLIBCXX_TSAN 1
#include_next <bits/shared_ptr_base.h>
#pragma pop_macro("_GLIBCXX_TSAN")
