// A queue lock whose waiter spins on a volatile field of its own stack frame.
// expect --memory sc: starvation-freedom holds
// expect --memory sc: assertions holds
// expect --memory sc: says "bypass 1"
#include <atomic>

class QueueLock {
 public:
  class Turn {
   public:
    explicit Turn(QueueLock& lock) : lock_(lock) {
      Turn* const before = lock.tail_.exchange(this);
      if (before == nullptr) return;
      before->next_ = this;
      while (!granted_) {
      }
    }
    ~Turn() {
      Turn* self = this;
      if (lock_.tail_.compare_exchange_strong(self, nullptr)) return;
      while (next_ == nullptr) {
      }
      next_.load()->granted_ = true;
    }

   private:
    QueueLock& lock_;
    std::atomic<Turn*> next_{nullptr};
    volatile bool granted_ = false;
  };

 private:
  std::atomic<Turn*> tail_{nullptr};
};
