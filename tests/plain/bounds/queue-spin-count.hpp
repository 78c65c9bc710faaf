// expect -n 3 --memory c++ --property deadlock-freedom: deadlock-freedom passes
// A correct queue lock whose waiter polls its own node 1,000 times before it sleeps. The count changes nothing but
// the number of states.
#include <atomic>

class Lock {
 public:
  void lock(int id) {
    Node& mine = nodes_[id];
    mine.behind.store(nullptr, std::memory_order_relaxed);
    mine.state.store(kPolling, std::memory_order_relaxed);
    Node* ahead = tail_.exchange(&mine, std::memory_order_acq_rel);
    if (ahead == nullptr) return;
    ahead->behind.store(&mine, std::memory_order_release);
    for (int left = 1000; left > 0; --left) {
      if (mine.state.load(std::memory_order_acquire) == kGranted) return;
    }
    int expected = kPolling;
    if (mine.state.compare_exchange_strong(expected, kAsleep, std::memory_order_acquire))
      mine.state.wait(kAsleep, std::memory_order_acquire);
  }
  void unlock(int id) {
    Node* expected = &nodes_[id];
    if (tail_.compare_exchange_strong(expected, nullptr, std::memory_order_release, std::memory_order_relaxed)) return;
    Node* behind;
    while ((behind = nodes_[id].behind.load(std::memory_order_acquire)) == nullptr) {
    }
    if (behind->state.exchange(kGranted, std::memory_order_release) == kAsleep) behind->state.notify_one();
  }

 private:
  enum { kPolling, kAsleep, kGranted };
  struct Node {
    std::atomic<Node*> behind{nullptr};
    std::atomic<int> state{kPolling};
  };
  Node nodes_[4];
  std::atomic<Node*> tail_{nullptr};
};
