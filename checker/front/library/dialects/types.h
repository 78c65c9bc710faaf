/* The basic types. Clang's <stdatomic.h> brings them in, and so do GenMC's own copies of the standard headers, so many
   tests rely on that. The headers of lenient/ do the same, for a C file that does not compile otherwise. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Only as a last resort, since the file may define a bool of its own. */
#ifdef LOCKCHECK_WITH_BOOL
#include <stdbool.h>
#endif
