// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// expect --memory sc --property starvation-freedom: starvation-freedom holds
// MCS as in its paper: the caller passes the node.
#pragma once
#include <atomic>

class McsLock {
 public:
  struct Node {
    std::atomic<Node*> next{nullptr};
    std::atomic<bool> waiting{false};
  };

  void lock(Node& node) {
    node.next.store(nullptr);
    node.waiting.store(true);
    Node* before = tail_.exchange(&node);
    if (before == nullptr) return;
    before->next.store(&node);
    while (node.waiting.load()) {
    }
  }

  void unlock(Node& node) {
    Node* self = &node;
    if (node.next.load() == nullptr && tail_.compare_exchange_strong(self, nullptr)) return;
    while (node.next.load() == nullptr) {
    }
    node.next.load()->waiting.store(false);
  }

 private:
  std::atomic<Node*> tail_{nullptr};
};
