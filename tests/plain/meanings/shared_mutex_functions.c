// The shared of shared_mutex names no side.
// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// expect --memory sc --property mutual-exclusion: says "shared_mutex_read_lock(lock)"
// expect --lock-shared shared_mutex_read_lock --unlock shared_mutex_unlock: refused "nothing is excluded"
#include <stdatomic.h>
typedef struct {
  atomic_int s;
} shared_mutex_t;
void shared_mutex_read_lock(shared_mutex_t* m) {
  for (;;) {
    int v = m->s;
    if (v >= 0 && atomic_compare_exchange_strong(&m->s, &v, v + 1)) return;
  }
}
void shared_mutex_write_lock(shared_mutex_t* m) {
  for (;;) {
    int v = 0;
    if (atomic_compare_exchange_strong(&m->s, &v, -1)) return;
  }
}
void shared_mutex_unlock(shared_mutex_t* m) {
  if (m->s < 0)
    m->s = 0;
  else
    m->s--;
}
