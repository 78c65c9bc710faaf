// Correct. For a ticket that has already been served, which no run gives, its delay would take 2^64 turns.
// expect --memory sc --property mutual-exclusion: mutual-exclusion holds-within-bounds
#include <atomic>
#include <cstdint>

class Lock {
 public:
  void lock() {
    const std::uint64_t mine = next_.fetch_add(1);
    while (const std::uint64_t ahead = mine - serving_.load()) {
      for (std::uint64_t turn = 0; turn < ahead; ++turn) {
      }
    }
  }
  void unlock() { serving_.fetch_add(1); }

 private:
  std::atomic<std::uint64_t> next_{0};
  std::atomic<std::uint64_t> serving_{0};
};
