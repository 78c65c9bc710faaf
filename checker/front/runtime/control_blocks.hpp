// A thread's identity: its handle, its id, and the control block to which the handle points. Some locks read that block
// to save a call.
#pragma once

#include <lockcheck/checker/front/isa/fiber.hpp>
#include <lockcheck/checker/terms/thread_set.hpp>
#include <optional>

namespace lockcheck::checker {

/// A thread's thread pointer, which is also what pthread_self returns. Like glibc's, these agree in their low 12 bits.
constexpr Address thread_handle(int thread) { return 0x3F00'0000'06C0 + Address(thread) * 0x80'1000; }

/// What gettid gives. Like the kernel's, these may need more than 16 bits.
inline constexpr std::uint64_t kProcessId = 70'000;
constexpr std::uint64_t thread_id(int thread) { return kProcessId + (thread + 1) % (kMostThreads + 1); }

/// Maps the blocks, with the fields that have a model.
class ControlBlocks {
 public:
  enum class Field : std::uint8_t { handle, id, unknown };

  ControlBlocks();
  ControlBlocks(const ControlBlocks&) = delete;
  ControlBlocks& operator=(const ControlBlocks&) = delete;
  ~ControlBlocks();

  /// Empty if the address lies in no control block.
  [[nodiscard]] std::optional<Field> field_at(Address address, std::size_t bytes) const;

 private:
  void* mapping_;
  Address id_offset_;
};

}  // namespace lockcheck::checker
