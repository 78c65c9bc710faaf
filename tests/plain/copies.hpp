// The flag is read and written by memcpy, and by code that hides from the race detector.
// expect --memory sc: mutual-exclusion violated
// expect --memory sc: deadlock-freedom holds
#include <cstring>

struct Lock {
  int held = 0;

  __attribute__((no_sanitize("thread"))) void lock() {
    for (int seen = 1; seen != 0;) __builtin_memcpy(&seen, &held, sizeof seen);
    held = 1;
  }
  void unlock() { std::memset(&held, 0, sizeof held); }
};
