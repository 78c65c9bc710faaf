// A CLH lock. Its nodes change owners, so with BROKEN, where a thread's first node is thread_local, one outlives its
// thread.
// expect -DBROKEN --memory sc: assertions holds
// expect -DBROKEN --memory sc --use churn: assertions violated
// expect --memory sc --use churn: assertions holds
// expect --memory sc --use churn: starvation-freedom holds
#include <atomic>

class Clh {
  struct Node {
    std::atomic<bool> is_held{false};
  };
  struct Own {
#ifdef BROKEN
    Node first;
    Node* node = &first;
#else
    Node* node = new Node;
    ~Own() { delete node; }
#endif
    Node* before = nullptr;
  };

  static Own& own() {
    static thread_local Own mine;
    return mine;
  }

  std::atomic<Node*> tail_{new Node};

 public:
  void lock() {
    own().node->is_held = true;
    own().before = tail_.exchange(own().node);
    while (own().before->is_held) {
    }
  }
  void unlock() {
    own().node->is_held = false;
    own().node = own().before;
    own().before = nullptr;
  }
};
