// The lock of merged_stores_report.json, which release 0.1.0 wrote. Its compiler made one store of the two to `stage`.
#include <atomic>

struct Lock {
  std::atomic<int> held{0};
  int stage = 0;

  void lock() {
    while (held.load()) {
    }
    stage = 1;
    stage = 2;
    held.store(1);
  }
  void unlock() { held.store(0); }
};
