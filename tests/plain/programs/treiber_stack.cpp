// A Treiber stack that frees its nodes. With ABA, a pop does not touch its node before the swap, and is still wrong.
// expect --memory sc: assertions violated
// expect --memory sc: says "use after free: Node@"
// expect --memory sc -D ABA: assertions violated
// expect --memory sc -D ABA: says "again"
// expect --memory sc -D ABA: says "top == mine"
#include <atomic>
#include <cassert>
#include <thread>

struct Node {
  int value;
  Node* next;
};
std::atomic<Node*> head{nullptr};

void push(int value) {
  Node* node = new Node{value, head.load()};
  while (!head.compare_exchange_weak(node->next, node)) {
  }
}

void pop() {
  Node* top = head.load();
  while (top != nullptr && !head.compare_exchange_weak(top, top->next)) {
  }
  delete top;
}

int main() {
  Node* const mine = new Node{1, nullptr};
  head = mine;
  std::thread other([] {
    pop();
    push(2);
  });
#ifdef ABA
  Node* top = mine;
  if (head.compare_exchange_strong(top, nullptr)) assert(top == mine && top->value == 1);
#else
  pop();
#endif
  other.join();
}
