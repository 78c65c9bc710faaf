// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// A correct spin lock with lock() and unlock(), whose third way in is spelled tryLock.
#include <atomic>

class Lock {
 public:
  void lock() {
    while (state_.exchange(1) != 0) {
    }
  }
  bool tryLock() { return state_.exchange(1) == 0; }
  void unlock() { state_.store(0); }

 private:
  std::atomic<int> state_{0};
};
