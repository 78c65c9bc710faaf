/* See types.h. */
#pragma GCC system_header
#include_next <pthread.h>

#include <lockcheck/checker/front/library/dialects/types.h>
