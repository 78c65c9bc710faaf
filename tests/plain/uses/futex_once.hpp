// A futex once-flag; with BROKEN the fast path's load is relaxed.
// expect -DBROKEN --memory c++: data-race-freedom violated
// expect --memory c++: data-race-freedom holds
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <atomic>
#include <climits>

inline void fwait(void* word, unsigned seen) { syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, seen, 0, 0, 0); }
inline void fwake(void* word, int count) { syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, count, 0, 0, 0); }

class Once {
  std::atomic<unsigned> s_{0};

 public:
  template <class F>
  void call_once(F f) {
#ifdef BROKEN
    if (s_.load(std::memory_order_relaxed) == 2) return;
#else
    if (s_.load(std::memory_order_acquire) == 2) return;
#endif
    unsigned e = 0;
    if (s_.compare_exchange_strong(e, 1, std::memory_order_acquire)) {
      f();
      s_.store(2, std::memory_order_release);
      fwake(&s_, INT_MAX);
      return;
    }
    while (s_.load(std::memory_order_acquire) != 2) fwait(&s_, 1);
  }
};
