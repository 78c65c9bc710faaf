/* The basic types. Clang's <stdatomic.h> brings them in, and so do GenMC's own copies of the standard headers, so many
   tests rely on that. The headers of lenient/ do the same, for a C file that does not compile otherwise. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
