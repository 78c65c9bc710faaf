// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// Broken: once the first unlock has set `fast`, lock() skips the exchange. The struct has three bytes, a size for
// which Clang plants no hook.
#include <atomic>

struct Flags {
  bool fast, fair, traced;
};

[[gnu::noinline]] inline bool may_skip(Flags flags) { return flags.fast; }

struct Lock {
  std::atomic<int> held{0};
  Flags flags{};

  void lock() {
    if (may_skip(flags)) return;
    while (held.exchange(1)) {
    }
  }
  void unlock() {
    flags.fast = true;
    held.store(0);
  }
};
