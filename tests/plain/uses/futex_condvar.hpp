// A futex condition variable; with BROKEN wait reads the sequence after it has unlocked the mutex.
// expect -DBROKEN --memory sc: deadlock-freedom violated
// expect --memory sc: deadlock-freedom passes
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <atomic>
#include <climits>
#include <mutex>

inline void fwait(void* word, unsigned seen) { syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, seen, 0, 0, 0); }
inline void fwake(void* word, int count) { syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, count, 0, 0, 0); }

class CondVar {
  std::atomic<unsigned> seq_{0};

 public:
  void wait(std::unique_lock<std::mutex>& g) {
#ifdef BROKEN
    g.unlock();
    const unsigned s = seq_.load();
#else
    const unsigned s = seq_.load();
    g.unlock();
#endif
    fwait(&seq_, s);
    g.lock();
  }
  void notify_one() {
    seq_.fetch_add(1);
    fwake(&seq_, 1);
  }
  void notify_all() {
    seq_.fetch_add(1);
    fwake(&seq_, INT_MAX);
  }
};
