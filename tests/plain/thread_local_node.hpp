// CLH with a node that each thread allocates on first use, and a global tail.
// expect -n 3 --memory sc: says "holds, bypass 2"
// expect -n 3 --memory sc: mutual-exclusion holds
#include <atomic>

struct Node {
  std::atomic<bool> busy{false};
};
inline std::atomic<Node*> tail{new Node};
inline thread_local Node* mine = new Node;
inline thread_local Node* before;

struct Lock {
  void lock() {
    mine->busy = true;
    before = tail.exchange(mine);
    while (before->busy) {
    }
  }
  void unlock() {
    mine->busy = false;
    mine = before;
  }
};
