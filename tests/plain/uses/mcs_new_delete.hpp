// An MCS lock that allocates a node for each acquisition; with BROKEN unlock frees its node without waiting for a
// successor to link in.
// expect -DBROKEN --memory sc: deadlock-freedom violated
// expect --memory sc: starvation-freedom holds
#include <atomic>
class HeapMcs {
  struct Node {
    std::atomic<Node*> next{nullptr};
    std::atomic<bool> wait{true};
  };
  std::atomic<Node*> tail_{nullptr};
  Node* holder_ = nullptr;

 public:
  void lock() {
    Node* n = new Node;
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
#ifdef BROKEN
      if (Node* s = n->next.load()) s->wait.store(false);
#else
      Node* s;
      while (!(s = n->next.load())) {
      }
      s->wait.store(false);
#endif
    }
    delete n;
  }
};
