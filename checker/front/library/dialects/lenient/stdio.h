/* See types.h. */
#pragma GCC system_header
#include_next <stdio.h>

#include <lockcheck/checker/front/library/dialects/types.h>
