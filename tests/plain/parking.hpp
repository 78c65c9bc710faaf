// Waiters that live in a helper's stack frame, whose addresses other calls use for other things.
// expect -n 3 --memory sc: deadlock-freedom holds
// expect -n 3 --memory sc: assertions holds
// expect --memory c++: data-race-freedom passes
// expect -DLATE --memory sc: says "a stack frame that has ended"
#include <condition_variable>
#include <mutex>

class ParkingLock {
 public:
  void lock() {
    std::unique_lock guard(mutex_);
    if (held_) park(guard);
    held_ = true;
  }
  void unlock() {
    std::unique_lock guard(mutex_);
    Waiter* const waiter = first_;
    held_ = waiter != nullptr;
    if (waiter == nullptr) return;
    first_ = waiter->next;
    waiter->is_woken = true;
#ifdef LATE
    guard.unlock();
#endif
    waiter->woken.notify_one();
  }

 private:
  struct Waiter {
    Waiter* next;
    bool is_woken = false;
    std::condition_variable woken{};
  };

  void park(std::unique_lock<std::mutex>& guard) {
    Waiter me{first_};
    first_ = &me;
    me.woken.wait(guard, [&] { return me.is_woken; });
  }

  std::mutex mutex_;
  bool held_ = false;
  Waiter* first_ = nullptr;
};
