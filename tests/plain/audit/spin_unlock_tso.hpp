// expect --memory tso --property mutual-exclusion: mutual-exclusion violated
// Each thread announces itself under a spin lock of its own, and counts on the unlock to be a store-load fence.
// On x86 pthread_spin_unlock is one plain store, so both threads can miss each other and enter.
#include <pthread.h>

#include <atomic>

struct Lock {
  struct alignas(64) Slot {
    pthread_spinlock_t spin;
    std::atomic<int> want{0};
  } slots[2];

  Lock() {
    for (Slot& slot : slots) pthread_spin_init(&slot.spin, PTHREAD_PROCESS_PRIVATE);
  }
  void lock(int me) {
    for (;;) {
      pthread_spin_lock(&slots[me].spin);
      slots[me].want.store(1, std::memory_order_release);
      pthread_spin_unlock(&slots[me].spin);
      if (!slots[1 - me].want.load(std::memory_order_acquire)) return;
      slots[me].want.store(0, std::memory_order_release);
    }
  }
  void unlock(int me) { slots[me].want.store(0, std::memory_order_release); }
};
