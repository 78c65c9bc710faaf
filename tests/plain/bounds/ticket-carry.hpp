// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// expect --memory sc --property deadlock-freedom: deadlock-freedom violated
// A ticket lock with two 16-bit counters in one word. Drawing ticket 65,535 carries into the other counter,
// which admits a waiter early or skips its turn.
#pragma once
#include <atomic>
#include <cstdint>

class PackedTicketLock {
 public:
  void lock() {
    const std::uint16_t ticket = low(word_.fetch_add(1));
    while (high(word_.load()) != ticket) {
    }
  }

  void unlock() { word_.fetch_add(kHighOne); }

 private:
  static constexpr std::uint32_t kHighOne = 1u << 16;
  static std::uint16_t low(std::uint32_t word) { return word & 0xffff; }
  static std::uint16_t high(std::uint32_t word) { return word >> 16; }

  std::atomic<std::uint32_t> word_{0};  // high: now serving; low: next ticket
};
