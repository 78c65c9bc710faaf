// An MCS lock with thread_local nodes; with BROKEN a thread has one node for all locks, so it cannot hold two.
// expect -DBROKEN --memory sc --use nested: deadlock-freedom violated
// expect --memory sc --use nested: deadlock-freedom holds
// expect -DBROKEN --memory sc: deadlock-freedom holds
// expect -DBROKEN --memory sc --use nested: says "calls b.lock()"
// expect --memory sc --use nested: says "bypass 1"
// expect --memory sc --use churn: assertions holds
#include <atomic>
class TlsMcs {
  struct Node {
    std::atomic<Node*> next{nullptr};
    std::atomic<bool> wait{false};
    bool busy = false;
  };
  std::atomic<Node*> tail_{nullptr};
  Node* holder_ = nullptr;
  static Node* node() {
    static thread_local Node pool[2];
#ifdef BROKEN
    return &pool[0];
#else
    Node* n = pool[0].busy ? &pool[1] : &pool[0];
    n->busy = true;
    return n;
#endif
  }

 public:
  void lock() {
    Node* n = node();
    n->next.store(nullptr);
    n->wait.store(true);
    if (Node* p = tail_.exchange(n)) {
      p->next.store(n);
      while (n->wait.load()) {
      }
    }
    holder_ = n;
  }
  void unlock() {
    Node* n = holder_;
    Node* e = n;
    if (!tail_.compare_exchange_strong(e, nullptr)) {
      Node* s;
      while (!(s = n->next.load())) {
      }
      s->wait.store(false);
    }
    n->busy = false;
  }
};
