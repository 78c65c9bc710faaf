// A sequence counter with Linux's names. Its writers need a lock of their own, so only one thread writes.
// expect --memory sc: mutual-exclusion passes
// expect --memory sc: says "two writers at once, since write_seqcount_begin() keeps none out"
// expect -DBROKEN --memory sc: mutual-exclusion violated
// expect --use free: refused "What fits is rounds and churn"
#include <stdatomic.h>

typedef struct {
  atomic_uint sequence;
} seqcount_t;

static inline void write_seqcount_begin(seqcount_t* count) { count->sequence = count->sequence + 1; }
static inline void write_seqcount_end(seqcount_t* count) { count->sequence = count->sequence + 1; }

static inline unsigned read_seqcount_begin(const seqcount_t* count) {
#ifdef BROKEN
  return count->sequence;
#else
  return count->sequence & ~1U;
#endif
}

static inline int read_seqcount_retry(const seqcount_t* count, unsigned start) { return count->sequence != start; }
