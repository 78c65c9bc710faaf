// Runs the user's code on a stack of its own until it traps, which it does when it calls an imported function or one of
// the hooks of assembly.hpp. This class hides the processor's registers and its calling convention.
//
// A trap saves the registers and switches straight back. The registers and the stack are then the thread's whole local
// state, and hold no byte of the checker's. A general fiber library would leave its own frames on the stack, and their
// stale slots would make equal states differ.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace lockcheck::checker {

using Address = std::uintptr_t;

/// The bits of a pointer above these are free for a tag.
inline constexpr int kAddressBits = 47;
inline constexpr Address kAddressMask = (Address{1} << kAddressBits) - 1;

template <class T = char>
T* pointer_to(Address address) {
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr): the user's code deals in addresses
}

/// How many integer and floating-point arguments of a call are passed in registers.
inline constexpr int kIntegerArguments = 6;
inline constexpr int kFloatArguments = 8;
using Arguments = std::array<std::uint64_t, kIntegerArguments>;

/// A set of registers, or of parts of them. What each bit stands for is private to the instruction set.
using RegisterSet = std::bitset<128>;
/// The registers that a callee must preserve.
RegisterSet callee_saved_registers();
/// The stack pointer and the frame pointer.
RegisterSet frame_registers();
/// The registers that pass the first few integer and floating-point arguments.
RegisterSet argument_registers(int integers, int floats);
/// The registers that a function may read on entry, if nothing is known of it.
RegisterSet any_input_registers();

/// Throws InputError unless ordinary code can be checked on this machine's processor.
void require_supported_processor();
/// Writes code at `at` that jumps to `target` and changes no register.
void write_jump(Address at, Address target);
/// The shortest code for `at` that does so, if both lie in one plug-in.
std::string near_jump(Address at, Address target);

/// Where a variadic function finds its further arguments; the layout of a va_list.
struct ArgumentList {
  std::uint32_t next_integer;
  std::uint32_t next_float;
  Address on_stack;
  Address saved_registers;

  /// Returns the address of the next argument, and moves past it.
  Address take(bool is_float);
};

class Fiber {
 public:
  /// The size of a fiber's memory, and its alignment: a trap finds its way back by masking the stack pointer.
  static constexpr Address kSize = Address{1} << 24U;
  static constexpr std::size_t kMaxImports = 4096;
  /// The trap of a function that was started, when it returns.
  static constexpr std::size_t kReturned = kMaxImports;
  /// The size of a frame record: the caller's frame pointer and the return address. The frame pointer points at it.
  static constexpr Address kFrameRecordBytes = 16;
  /// DWARF's number for the frame pointer.
  static constexpr int kDwarfFramePointer = 6;

  static constexpr const char* kOverflows = "needs more than the 11 MiB of stack that a thread has under lockcheck";

  explicit Fiber(Address base);

  /// The function to put in place of an import, so that calling it traps with this number.
  static Address stub(std::size_t import);

  /// Both return the number of the next trap.
  std::size_t start(Address function, const Arguments& arguments);
  std::size_t resume();
  /// Drops every frame, so that resume() calls the function.
  void prepare(Address function, const Arguments& arguments);

  // The call that has trapped.

  [[nodiscard]] Arguments arguments() const;
  /// The bits of a floating-point argument.
  [[nodiscard]] std::uint64_t float_argument(int index) const;
  /// The address of an argument for which no register was left.
  [[nodiscard]] Address stack_argument(std::size_t index) const { return frames_start() + index * sizeof(Address); }
  void clear_argument(int index);
  [[nodiscard]] std::uint64_t result() const;
  void set_result(std::uint64_t value);
  void set_float_result(std::uint64_t bits);
  /// Makes the code call this function before it goes on.
  void insert_call(Address function);
  /// The upper half of a result of 16 bytes.
  void set_second_result(std::uint64_t value);

  // The stack.

  /// Where resume() continues.
  [[nodiscard]] Address& next_instruction() const;
  /// The stack pointer as the code sees it: the lowest address of its frames.
  [[nodiscard]] Address frames_start() const;
  [[nodiscard]] Address top() const { return base_ + kSize; }
  [[nodiscard]] std::string_view stack() const;
  /// Whether the stack may grow down to this address.
  [[nodiscard]] bool has_room_at(Address address) const;
  /// Whether the address is just below the stack, where an overflow faults.
  [[nodiscard]] bool is_guard(Address address) const { return address - base_ < kSize && !has_room_at(address); }

  /// A call that has yet to return.
  struct Call {
    Address next_instruction;
    Address base;  ///< the frame pointer of the function that has made it

    /// The call of that function, read from its frame record.
    [[nodiscard]] Call outer() const { return {pointer_to<Address>(base)[1], pointer_to<Address>(base)[0]}; }
  };
  [[nodiscard]] Call innermost_call() const;
  /// Visits the calls from the innermost outwards, until `is_found` returns true. Returns whether it did.
  template <class Test>
  bool find_call(Test is_found) const {  // NOLINT(modernize-use-nodiscard): most callers only look
    Address floor = frames_start();
    for (Call call = innermost_call();; call = call.outer()) {
      if (call.next_instruction != stub(kReturned) && is_found(call)) return true;
      if (call.base < floor || call.base > top() - kFrameRecordBytes) return false;
      floor = call.base + 1;
    }
  }

  // The registers and the stack as a part of a state.

  /// Zeroes the other registers, except the stack pointer and the frame pointer.
  void keep_only(const RegisterSet& live);

  /// Says which bytes save() has appended.
  struct [[gnu::packed]] Saved {
    std::uint32_t stack_bytes = 0;
    std::uint64_t register_words = 0;  ///< one bit for each word that is not zero
  };
  Saved save(std::string& state) const;
  /// Removes from the front of `state` what save() appended.
  void restore(Saved saved, std::string_view& state);

 private:
  Address base_;
};

/// Unwinds a fiber's stack for an exception. The fiber does not change until land().
class Unwinder {
 public:
  explicit Unwinder(Fiber& fiber);

  /// Drops the frame of the function that has made the call and that starts at `function`. `read` loads a word of the
  /// stack.
  void drop_frame(const Fiber::Call& call, Address function, const std::function<std::uint64_t(Address)>& read);
  /// Makes the function that has made the call continue at this landing pad.
  void land(const Fiber::Call& call, Address pad, std::int64_t selector);

 private:
  Fiber& fiber_;
  std::array<std::uint64_t, 32> registers_{};
};

}  // namespace lockcheck::checker
