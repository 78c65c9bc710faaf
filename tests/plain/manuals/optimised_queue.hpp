// expect --flag=-O2: mutual-exclusion holds
// expect --flag=-O2: says "The optimised build was checked too"
// expect --flag=-O3 -DHOISTED --memory sc: says "threads can be in the critical section together"
// expect --memory sc: says "an optimised build, as with --flag=-O2"
// A right lock on assembly stays right when it is optimised. With HOISTED, the compiler may drop its wait.
#include <mutex>

struct Lock {
  struct Node {
    Node* volatile next;
#ifdef HOISTED
    int waits;
#else
    volatile int waits;
#endif
  };
  Node* tail = nullptr;

  void lock(Node& own) {
    own.next = nullptr;
    own.waits = 1;
    Node* earlier = &own;
    asm volatile("xchgq %0, %1" : "+r"(earlier), "+m"(tail) : : "memory");
    if (earlier == nullptr) return;
    earlier->next = &own;
    asm volatile("" : : : "memory");
    while (own.waits) {
    }
    asm volatile("" : : : "memory");
  }

  void unlock(Node& own) {
    if (__sync_bool_compare_and_swap(&tail, &own, nullptr)) return;
    while (own.next == nullptr) {
    }
    own.next->waits = 0;
  }
};
