/* See types.h. */
#pragma GCC system_header
#include_next <assert.h>

#include <lockcheck/checker/front/library/dialects/types.h>
