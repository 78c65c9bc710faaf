// A shared mutex whose only reader may become the writer. BROKEN: the test for being the only reader is inverted.
// expect -DBROKEN --memory sc: mutual-exclusion violated
// expect --memory sc: mutual-exclusion holds
#include <condition_variable>
#include <mutex>

class SharedMutex {
 public:
  void lock() {
    std::unique_lock<std::mutex> g(m_);
    cv_.wait(g, [&] { return !writing_ && readers_ == 0; });
    writing_ = true;
  }
  void unlock() {
    std::lock_guard<std::mutex> g(m_);
    writing_ = false;
    cv_.notify_all();
  }
  void lock_shared() {
    std::unique_lock<std::mutex> g(m_);
    cv_.wait(g, [&] { return !writing_; });
    ++readers_;
  }
  void unlock_shared() {
    std::lock_guard<std::mutex> g(m_);
    if (--readers_ == 0) cv_.notify_all();
  }
  bool try_unlock_shared_and_lock() {
    std::lock_guard<std::mutex> g(m_);
#ifdef BROKEN
    if (readers_ == 1) return false;
#else
    if (readers_ != 1) return false;
#endif
    --readers_;
    writing_ = true;
    return true;
  }

 private:
  std::mutex m_;
  std::condition_variable cv_;
  int readers_ = 0;
  bool writing_ = false;
};
