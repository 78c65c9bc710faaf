// The MCS lock (Mellor-Crummey and Scott, 1991) as ordinary C++, for the benchmark beside SPIN.
#include <atomic>

class McsLock {
 public:
  struct Node {
    std::atomic<Node*> next{nullptr};
    std::atomic<bool> waits{false};
  };

  void lock(Node& own) {
    own.next.store(nullptr, std::memory_order_relaxed);
    Node* const ahead = tail_.exchange(&own, std::memory_order_acq_rel);
    if (ahead == nullptr) return;
    own.waits.store(true, std::memory_order_relaxed);
    ahead->next.store(&own, std::memory_order_release);
    while (own.waits.load(std::memory_order_acquire)) {
    }
  }

  void unlock(Node& own) {
    Node* heir = own.next.load(std::memory_order_acquire);
    Node* last = &own;
    if (heir == nullptr &&
        tail_.compare_exchange_strong(last, nullptr, std::memory_order_release, std::memory_order_relaxed))
      return;
    while (heir == nullptr) heir = own.next.load(std::memory_order_acquire);
    heir->waits.store(false, std::memory_order_release);
  }

 private:
  std::atomic<Node*> tail_{nullptr};
};
