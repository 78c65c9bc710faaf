// A broken lock whose prefix is a word that would mean something else in another place.
// expect --memory sc: mutual-exclusion violated
// expect -DPREFIX=validate --memory sc: mutual-exclusion violated
// expect -DPREFIX=destroy --memory sc: mutual-exclusion violated
// expect -DPREFIX=sem --memory sc: mutual-exclusion violated
#include <stdatomic.h>

#ifndef PREFIX
#define PREFIX optimistic
#endif
#define JOINED(prefix, verb) prefix##_##verb
#define NAMED(prefix, verb) JOINED(prefix, verb)

typedef struct {
  atomic_int holders;
} guard_t;

static inline void NAMED(PREFIX, lock)(guard_t* guard) {
  while (guard->holders > 1) {
  }
  ++guard->holders;
}
static inline _Bool NAMED(PREFIX, trylock)(guard_t* guard) {
  int none = 0;
  return atomic_compare_exchange_strong(&guard->holders, &none, 1);
}
static inline void NAMED(PREFIX, unlock)(guard_t* guard) { --guard->holders; }
