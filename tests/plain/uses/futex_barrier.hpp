// A reusable futex barrier; with BROKEN the last thread resets the count after it has opened the barrier.
// expect -DBROKEN --memory sc: deadlock-freedom violated
// expect --memory sc: deadlock-freedom holds
// expect --use nested: refused "a barrier has one client of its own"
// expect -n 3 --memory sc: assertions holds
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <atomic>
#include <climits>

inline void fwait(void* word, unsigned seen) { syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, seen, 0, 0, 0); }
inline void fwake(void* word, int count) { syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, count, 0, 0, 0); }

class Barrier {
  const unsigned n_;
  std::atomic<unsigned> arrived_{0}, phase_{0};

 public:
  explicit Barrier(unsigned n) : n_(n) {}
  void arrive_and_wait() {
    const unsigned p = phase_.load();
    if (arrived_.fetch_add(1) + 1 == n_) {
#ifdef BROKEN
      phase_.store(p ^ 1);
      arrived_.store(0);
#else
      arrived_.store(0);
      phase_.store(p ^ 1);
#endif
      fwake(&phase_, INT_MAX);
    } else
      while (phase_.load() == p) fwait(&phase_, p);
  }
};
