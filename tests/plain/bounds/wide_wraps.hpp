// Ticket locks that wait with <, and so break where their counters wrap.
// expect -D TICKET=int32_t --memory sc --property mutual-exclusion: mutual-exclusion violated
// expect -D TICKET=int32_t --memory sc --property mutual-exclusion: says "run 2,147,483,644 times in all"
// expect -D TICKET=uint64_t --memory tso --property mutual-exclusion: mutual-exclusion violated
// expect -D TICKET=uint64_t --memory tso --property mutual-exclusion: says "too many to run"
#include <atomic>
#include <cstdint>

class Lock {
 public:
  void lock() {
    const TICKET mine = next_.fetch_add(1);
    while (serving_.load() < mine) {
    }
  }
  void unlock() { serving_.fetch_add(1); }

 private:
  std::atomic<TICKET> next_{0};
  std::atomic<TICKET> serving_{0};
};
