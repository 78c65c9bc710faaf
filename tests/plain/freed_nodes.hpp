// A queue lock that allocates a node for each entry. The first node comes from the constructor.
// expect --memory sc -n 3: assertions holds
// expect --memory sc,tso,c++: mutual-exclusion passes
// expect --memory sc -DEARLY: says "use after free"
// expect --memory sc -DTWICE: says "double free: Node@"
#include <atomic>

struct Lock {
  struct Node {
    std::atomic<int> is_waiting;
  };
  std::atomic<Node*> last{new Node{0}};
  Node* held_by = nullptr;

  void lock() {
    Node* const own = new Node{1};
    Node* const earlier = last.exchange(own);
#ifdef EARLY
    delete earlier;
#endif
    while (earlier->is_waiting) {
    }
#ifdef TWICE
    delete earlier;
#endif
    delete earlier;
    held_by = own;
  }
  void unlock() { held_by->is_waiting = 0; }
};
