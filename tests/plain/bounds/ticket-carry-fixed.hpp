// expect --memory sc --property mutual-exclusion: mutual-exclusion passes
// expect --memory sc --property deadlock-freedom: deadlock-freedom passes
// A ticket lock with two 16-bit counters in one word. Each counter wraps without touching the other.
#pragma once
#include <atomic>
#include <cstdint>

class PackedTicketLock {
 public:
  void lock() {
    const std::uint16_t ticket = high(word_.fetch_add(kHighOne));
    while (low(word_.load()) != ticket) {
    }
  }

  void unlock() {
    // Only the holder changes the low half, so it knows when to take the carry back.
    const bool wraps = low(word_.load()) == 0xffff;
    word_.fetch_add(wraps ? 1 - kHighOne : 1);
  }

 private:
  static constexpr std::uint32_t kHighOne = 1u << 16;
  static std::uint16_t low(std::uint32_t word) { return word & 0xffff; }
  static std::uint16_t high(std::uint32_t word) { return word >> 16; }

  std::atomic<std::uint32_t> word_{0};  // high: next ticket; low: now serving
};
