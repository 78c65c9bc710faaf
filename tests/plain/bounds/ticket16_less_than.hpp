// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// Broken: the wait compares with < in place of !=, so when the 16-bit ticket wraps, ticket 0 enters beside 65535.
#include <atomic>
#include <cstdint>

struct Lock {
  std::atomic<std::uint16_t> next{0};
  std::atomic<std::uint16_t> serving{0};

  void lock() {
    const std::uint16_t mine = next.fetch_add(1);
    while (serving.load() < mine) {
    }
  }
  void unlock() { serving.fetch_add(1); }
};
