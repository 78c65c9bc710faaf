// A reusable barrier, with no test. BROKEN: the last thread to leave resets the count, so a fast thread passes the next
// round alone, and then both hang.
// expect -DBROKEN --memory sc: deadlock-freedom violated
// expect --memory sc: deadlock-freedom holds
#include <condition_variable>
#include <mutex>

class Barrier {
 public:
  explicit Barrier(int threads) : threads_(threads), missing_(threads) {}

  void arrive_and_wait() {
    std::unique_lock<std::mutex> g(m_);
#ifndef BROKEN
    cv_.wait(g, [&] { return missing_ > 0; });  // until the round before has drained
#endif
    if (missing_ > 0 && --missing_ == 0) cv_.notify_all();
    cv_.wait(g, [&] { return missing_ == 0; });
    if (++left_ == threads_) {
      left_ = 0;
      missing_ = threads_;
      cv_.notify_all();
    }
  }

 private:
  std::mutex m_;
  std::condition_variable cv_;
  const int threads_;
  int missing_, left_ = 0;
};
