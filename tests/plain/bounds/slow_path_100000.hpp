// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// Broken: after 100,000 failed tries, lock() takes the lock whether or not it is free.
#include <atomic>

struct Lock {
  std::atomic<int> held{0};

  void lock() {
    for (int tries = 0; tries < 100000; ++tries) {
      if (!held.exchange(1)) return;
    }
    held.store(1);
  }
  void unlock() { held.store(0); }
};
