// expect --memory sc --property mutual-exclusion: mutual-exclusion passes
// A correct spin lock that counts its attempts without limit, only to choose between a pause and a yield.
#include <atomic>
#include <thread>

class Lock {
 public:
  void lock() {
    for (unsigned long attempt = 0; shut_.exchange(true); ++attempt) {
      if (attempt < 40) {
        __builtin_ia32_pause();
      } else {
        std::this_thread::yield();
      }
    }
  }
  void unlock() { shut_.store(false); }

 private:
  std::atomic<bool> shut_{false};
};
