// A statistic of 16 bits. Its 65,536 stores must not each get a row for every value that they may replace.
// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
#include <atomic>
#include <cstdint>

class Lock {
 public:
  void lock() {
    while (held_.exchange(true)) {
    }
    ++acquisitions_;
  }
  void unlock() { held_.store(false); }

 private:
  std::atomic<bool> held_{false};
  std::uint16_t acquisitions_ = 0;
};
