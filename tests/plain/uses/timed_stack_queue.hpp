// A FIFO timed lock with direct hand-off; with BROKEN a waiter that times out does not look whether it was just granted
// the lock.
// expect -DBROKEN --memory sc: deadlock-freedom violated
#include <atomic>
#include <chrono>
class TimedQueueLock {
  struct Waiter {
    Waiter* next = nullptr;
    std::atomic<bool> granted{false};
  };
  std::atomic<bool> guard_{false};
  bool held_ = false;
  Waiter* head_ = nullptr;
  void enter() {
    while (guard_.exchange(true, std::memory_order_acquire)) {
    }
  }
  void leave() { guard_.store(false, std::memory_order_release); }
  bool enqueue(Waiter& w) {
    enter();
    if (!held_) {
      held_ = true;
      leave();
      return false;
    }
    Waiter** p = &head_;
    while (*p) p = &(*p)->next;
    *p = &w;
    leave();
    return true;
  }

 public:
  void lock() {
    Waiter w;
    if (enqueue(w))
      while (!w.granted.load(std::memory_order_acquire)) {
      }
  }
  template <class R, class P>
  bool try_lock_for(std::chrono::duration<R, P> d) {
    Waiter w;
    if (!enqueue(w)) return true;
    const auto end = std::chrono::steady_clock::now() + d;
    while (!w.granted.load(std::memory_order_acquire)) {
      if (std::chrono::steady_clock::now() < end) continue;
      enter();
#ifndef BROKEN
      if (w.granted.load(std::memory_order_acquire)) {
        leave();
        return true;
      }
#endif
      for (Waiter** p = &head_; *p; p = &(*p)->next)
        if (*p == &w) {
          *p = w.next;
          break;
        }
      leave();
      return false;
    }
    return true;
  }
  void unlock() {
    enter();
    if (Waiter* w = head_) {
      head_ = w->next;
      w->granted.store(true, std::memory_order_release);
    } else
      held_ = false;
    leave();
  }
};
