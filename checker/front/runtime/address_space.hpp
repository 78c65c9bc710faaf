// The memory that ordinary C++ sees: the plug-in's globals, a heap, and for each thread a stack and
// thread_locals.
#pragma once

#include <algorithm>
#include <cstddef>
#include <lockcheck/checker/front/load/image.hpp>
#include <lockcheck/checker/terms/thread_set.hpp>
#include <lockcheck/protocols/vocabulary/traits.hpp>
#include <map>
#include <optional>

namespace lockcheck::checker {

/// No object is this large, so adding more to an address is not pointer arithmetic.
inline constexpr Address kLargestOffset = Address{1} << 24U;

/// Between two steps, the globals and the heap hold what the constructor left there. The values that threads write
/// live in the checker's states.
class AddressSpace {
 public:
  enum class Area : std::uint8_t { foreign, globals, heap, stack, thread_locals, outside_any_block };

  struct Position {
    Area area;
    int thread = -1;
    Address offset = 0;  ///< within the area
  };

  struct Block {
    std::size_t bytes;
    std::size_t alignment;  ///< that the code may rely on
    int owner = -1;  ///< the thread after which it is named; a Position in it then has the offset within the block
  };

  /// The number of the pseudo-thread that runs the static initialisers and the lock's constructor.
  static constexpr int kConstructor = kMostThreads;
  /// The filler for uninitialised memory.
  static constexpr char kUnset = '\xA5';

  explicit AddressSpace(const Image& image);
  AddressSpace(const AddressSpace&) = delete;
  AddressSpace& operator=(const AddressSpace&) = delete;
  ~AddressSpace();

  [[nodiscard]] Position position_of(Address address) const;
  /// Whether a number is the address of something here, perhaps with a tag or an offset, or is the low half of one.
  [[nodiscard]] bool is_address(std::uint64_t number) const { return widened(number) != 0; }
  /// The address that is_address() has recognised, or 0.
  [[nodiscard]] Address widened(std::uint64_t number) const;
  /// What real memory holds there, if all eight bytes lie in one area that the checker can see.
  [[nodiscard]] std::optional<std::uint64_t> word_at(Address address) const;
  [[nodiscard]] bool is_on_a_stack(Address address) const { return address - base_ < fibers_.size() * Fiber::kSize; }
  /// Whether it lies in the stack or the thread_locals of this thread, which are part of its local state.
  [[nodiscard]] bool is_own(int thread, Address address) const;

  /// A program has started a thread in this slot.
  void note_thread(int thread) { threads_ = std::max(threads_, thread + 1); }
  [[nodiscard]] Fiber& fiber(int thread) { return fibers_[thread]; }
  [[nodiscard]] Address thread_locals(int thread) const;
  /// The thread's errno follows its thread_locals.
  [[nodiscard]] std::size_t thread_local_bytes() const { return errno_offset_ + sizeof(int); }
  [[nodiscard]] Address errno_of(int thread) const { return thread_locals(thread) + errno_offset_; }
  void reset_thread_locals(int thread) const;
  [[nodiscard]] std::uint64_t initial_thread_local(Address offset, int bytes) const;

  /// A new block, which is no better aligned than it has to be, or than `lucky`; 0 if there is no room.
  Address allocate(std::size_t bytes, std::size_t alignment, bool zeroed, int owner = -1, std::size_t lucky = 0);
  /// From this address in a block, to its end.
  [[nodiscard]] std::size_t bytes_left_in_block(Address address) const;
  [[nodiscard]] const std::map<Address, Block>& blocks() const { return blocks_; }

  /// All that the constructor has allocated.
  [[nodiscard]] std::string_view heap() const;
  /// From now on, memory that is not zeroed is filled with this byte.
  void free_all(char filler);

  enum class Setting : std::uint8_t { set, unset, doubtful };
  /// Says how the constructor has left each byte of the globals, and then of the heap.
  void mark(std::vector<Setting> settings) { settings_ = std::move(settings); }
  /// How the constructor has left this byte.
  [[nodiscard]] Setting setting_of(Address address) const;

 private:
  const Image& image_;
  void* mapping_;
  Address base_;
  std::size_t errno_offset_;
  std::vector<Fiber> fibers_;
  int threads_ = kMaxThreads;  ///< a number is not taken for an address on the stack of any later one
  Address heap_end_;
  std::map<Address, Block> blocks_;
  char filler_ = kUnset;
  std::vector<Setting> settings_;
};

}  // namespace lockcheck::checker
