// If the compare-and-swap fails spuriously, unlock waits for a successor that does not exist.
// expect --memory sc: deadlock-freedom violated
// expect --memory sc: says "fails spuriously"
// expect --memory sc -DEXCHANGE=compare_exchange_strong: starvation-freedom holds
#include <atomic>
#include <memory>

#ifndef EXCHANGE
#define EXCHANGE compare_exchange_weak
#endif

struct Lock {
  struct Node {
    std::atomic<Node*> next;
    std::atomic<bool> waiting;
  };
  std::unique_ptr<Node[]> nodes = std::make_unique<Node[]>(4);
  std::atomic<Node*> tail{nullptr};

  void lock(int id) {
    Node* me = &nodes[id];
    me->next = nullptr;
    me->waiting = true;
    Node* before = tail.exchange(me);
    if (before == nullptr) return;
    before->next = me;
    while (me->waiting) {
    }
  }
  void unlock(int id) {
    Node* me = &nodes[id];
    if (me->next == nullptr && tail.EXCHANGE(me, nullptr)) return;
    while (nodes[id].next == nullptr) {
    }
    nodes[id].next.load()->waiting = false;
  }
};
