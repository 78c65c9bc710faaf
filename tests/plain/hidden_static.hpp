// The state is in a function's static, which is set up on first use.
// expect: mutual-exclusion violated
// expect: says "flag <- true"
#include <unistd.h>

#include <atomic>

struct Lock {
  static std::atomic<bool>& held() {
    static std::atomic<bool> flag{getpid() == 0};
    return flag;
  }
  void lock() {
    while (held().load()) {
    }
    held().store(true);
  }
  void unlock() { held().store(false); }
};
