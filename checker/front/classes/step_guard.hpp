// A step of a protocol class runs in the checker's process, and on its heap. This keeps it from doing harm there: it
// may neither allocate without measure, nor write past a block, nor end the process. heap_hooks.hpp calls it.
#pragma once

#include <array>
#include <atomic>
#include <cstring>
#include <utility>

namespace lockcheck::checker {

class StepGuard {
 public:
  void begin() {
    is_on_ = true;
    room_ = kMostBytes;
    blocks_used_ = 0;
  }

  /// What the step has done wrong; null if nothing.
  const char* end() {
    is_on_ = false;
    return std::exchange(fault_, nullptr);
  }

  [[nodiscard]] bool is_on() const { return is_on_; }

  /// Leaves the step as a crash does.
  [[noreturn]] void refuse(const char* fault) {
    fault_ = fault;
    std::atomic_signal_fence(std::memory_order_seq_cst);
    __builtin_trap();
  }

  void count(std::size_t bytes) {
    if (!is_on_) return;
    if (bytes > room_) refuse("allocates more than 64 MiB in one step");
    room_ -= bytes;
  }

  /// `allocate(bytes)` with a red zone after the block.
  template <class Allocate>
  void* with_red_zone(std::size_t bytes, Allocate allocate) {
    if (!is_on_ || blocks_used_ == blocks_.size()) return allocate(bytes);
    char* const start = static_cast<char*>(allocate(bytes + kRedZone));
    if (start == nullptr) return start;
    std::memset(start + bytes, kRed, kRedZone);
    blocks_[blocks_used_++] = {start, bytes};
    return start;
  }

  void before_freeing(const void* start) {
    for (std::size_t index = is_on_ ? blocks_used_ : 0; index-- > 0;) {
      const Block block = blocks_[index];
      if (block.start != start) continue;
      blocks_[index] = blocks_[--blocks_used_];
      if (block.start[block.bytes] != kRed) refuse("writes past the end of a block that it has allocated");
      return;
    }
  }

 private:
  static constexpr std::size_t kMostBytes = std::size_t{64} << 20U;
  static constexpr std::size_t kRedZone = 4096;
  static constexpr char kRed = '\xC7';

  struct Block {
    const char* start;
    std::size_t bytes;
  };

  bool is_on_ = false;
  std::size_t room_ = 0;
  std::array<Block, 64> blocks_{};
  std::size_t blocks_used_ = 0;
  const char* fault_ = nullptr;
};

}  // namespace lockcheck::checker
