// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// A spin lock that counts its attempts. Broken: after 100,000 of them it goes in anyway.
#include <atomic>
#include <thread>

class Lock {
 public:
  void lock() {
    for (unsigned long attempt = 0; shut_.exchange(true); ++attempt) {
      if (attempt == 100000) return;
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
