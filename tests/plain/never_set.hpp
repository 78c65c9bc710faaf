// Memory that was never set is not zero, wherever it lies; but memory that is set before it is read is fine.
// expect --class Forgetful: says "depends on held, which was never set"
// expect --class Queue<false> --memory sc: assertions violated
// expect --class Queue<true> --memory sc: assertions holds
// expect --class Queue<true> --memory sc: starvation-freedom holds
// expect --class OnStack --memory sc: says "which was never set"
// expect --class Copies --memory sc: assertions holds-within-bounds
// expect --class Copies --memory sc: says "copies memory that was never set"
#include <atomic>
#include <cstdlib>

struct Forgetful {
  Forgetful() : spins(0) {}
  int spins;
  char held;
  void lock() {
    while (__atomic_test_and_set(&held, __ATOMIC_ACQUIRE)) {
    }
  }
  void unlock() { __atomic_clear(&held, __ATOMIC_RELEASE); }
};

struct Node {
  Node* volatile next;
  volatile int waits;
};

template <bool ClearsNext>
struct Queue {
  std::atomic<Node*> tail{nullptr};
  Node* nodes = new Node[2];

  void join(Node* mine) {
    if (ClearsNext) mine->next = nullptr;
    mine->waits = 1;
    Node* const before = tail.exchange(mine);
    if (before == nullptr) return;
    before->next = mine;
    while (mine->waits) {
    }
  }
  void quit(Node* mine) {
    Node* last = mine;
    if (tail.compare_exchange_strong(last, nullptr)) return;
    while (mine->next == nullptr) {
    }
    mine->next->waits = 0;
  }
  void lock(int id) { join(&nodes[id]); }
  void unlock(int id) { quit(&nodes[id]); }
};

struct OnStack {
  Queue<false> queue;
  struct Guard {
    explicit Guard(OnStack& lock) : queue(lock.queue) { queue.join(&node); }
    ~Guard() { queue.quit(&node); }
    Queue<false>& queue;
    Node node;
  };
};

struct Copies {
  struct Padded {
    char used;
    int also_used;
  };
  Padded* settings = new Padded;
  std::atomic<int> held{0};

  Copies() { settings->used = 1, settings->also_used = 2; }
  void lock() {
    const Padded copy = *settings;
    while (held.exchange(copy.used)) {
    }
  }
  void unlock() { held = 0; }
};
