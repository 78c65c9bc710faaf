// The node lives only as long as lock(), but a successor links to it later.
// expect: assertions violated
// expect: says "is to a stack frame that has ended"
#include <atomic>

struct Lock {
  struct Node {
    std::atomic<Node*> next{nullptr};
  };
  std::atomic<Node*> last{nullptr};
  std::atomic<bool> held{false};

  void lock() {
    Node mine;
    if (Node* before = last.exchange(&mine)) before->next.store(&mine);
    while (held.exchange(true)) {
    }
  }
  void unlock() { held = false; }
};
