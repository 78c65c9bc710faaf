// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// A recursive lock that keeps only the low byte of pthread_self() as its owner. glibc's ids are addresses that
// agree in their low bits, so a second thread takes itself for the owner and walks in.
#include <pthread.h>

#include <atomic>
#include <cstdint>

struct Lock {
  std::atomic<std::uint8_t> owner{0};
  std::atomic<int> depth{0};

  void lock() {
    const auto me = std::uint8_t(pthread_self());
    if (owner.load() != me) {
      for (std::uint8_t none = 0; !owner.compare_exchange_strong(none, me);) none = 0;
    }
    depth.fetch_add(1);
  }
  void unlock() {
    if (depth.fetch_sub(1) == 1) owner.store(0);
  }
};
