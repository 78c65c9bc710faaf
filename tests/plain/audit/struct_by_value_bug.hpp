// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// expect --memory c++ --property data-race-freedom: data-race-freedom violated
// Broken: once `policy.fast` has been set by the first unlock, lock() skips the exchange. The struct is read by
// passing it by value to a helper.
#include <atomic>

struct Policy {
  int fast = 0;
  int spins = 0;
};

[[gnu::noinline]] inline bool may_skip(Policy policy) { return policy.fast != 0; }

struct Lock {
  std::atomic<int> held{0};
  Policy policy;

  void lock() {
    if (may_skip(policy)) return;
    while (held.exchange(1)) {
    }
  }
  void unlock() {
    policy.fast = 1;
    held.store(0);
  }
};
