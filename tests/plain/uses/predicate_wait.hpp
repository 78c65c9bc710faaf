// A condition variable whose wait takes a predicate. With BROKEN it tests that only once.
// expect --memory sc: assertions holds
// expect -DBROKEN --memory sc: says "a wait returns while its predicate is false"
#include <condition_variable>
#include <mutex>

class Condition {
  std::condition_variable inner_;

 public:
  void wait(std::unique_lock<std::mutex>& guard) { inner_.wait(guard); }
  template <class Predicate>
  void wait(std::unique_lock<std::mutex>& guard, Predicate is_ready) {
#ifdef BROKEN
    if (!is_ready()) wait(guard);
#else
    while (!is_ready()) wait(guard);
#endif
  }
  void notify_all() { inner_.notify_all(); }
};
