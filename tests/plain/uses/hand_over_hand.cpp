// Hand-over-hand locking of a list of three nodes. With BROKEN a thread lets go of a node before it has the next, so
// one that removes that next node may free it meanwhile.
// expect --memory sc: mutual-exclusion holds
// expect --memory sc: assertions holds
// expect --memory sc: starvation-freedom holds
// expect --memory sc: bounded-waiting holds
// expect --memory c++: data-race-freedom holds
// expect -DBROKEN --memory sc: assertions violated
// expect -DUNLOCKED --memory sc: mutual-exclusion violated
// expect -DUNLOCKED --memory sc: says "are in the critical section of Node@"
// expect --use nested: refused "a program is its own client"
#include <lockcheck/specs/marks.h>

#include <mutex>
#include <thread>

struct Node {
  std::mutex mutex;
  Node* next = nullptr;
  int visits = 0;
};

void take(Node* node) {
  lockcheck_want_on(node);
#ifdef UNLOCKED
  if (node->next != nullptr) node->mutex.lock();
#else
  node->mutex.lock();
#endif
  lockcheck_enter_on(node);
}

void give(Node* node) {
  lockcheck_leave_on(node);
#ifdef UNLOCKED
  if (node->next == nullptr) return;
#endif
  node->mutex.unlock();
}

void visit_all(Node* node) {
  for (take(node); node != nullptr;) {
    ++node->visits;
    Node* const next = node->next;
#ifdef BROKEN
    give(node);
    if (next != nullptr) take(next);
#else
    if (next != nullptr) take(next);
    give(node);
#endif
    node = next;
  }
}

void remove_second(Node* head) {
  take(head);
  Node* const second = head->next;
  take(second);
  head->next = second->next;
  give(second);
  give(head);
  delete second;
}

int main() {
  Node* head = nullptr;
  for (int count = 0; count < 3; ++count) {
    Node* const node = new Node;
    node->next = head;
    head = node;
  }
  std::thread other(visit_all, head);
  remove_second(head);
  visit_all(head);
  other.join();
}
