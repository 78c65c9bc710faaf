// Running the user's code on a stack of its own, until it traps: it calls a function that it imports, or one of the
// hooks that assembly.hpp puts round its instructions. x86-64 only.
//
// A trap saves the registers and switches straight back. So those and the stack are all of the thread's local state,
// and hold not one byte of the checker's. A general fiber library would leave its own frames there, whose stale slots
// make equal states differ.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace lockcheck::checker {

using Address = std::uintptr_t;

template <class T = char>
T* pointer_to(Address address) {
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr): the user's code deals in addresses
}

/// As the processor numbers them.
enum Register : int { kRax, kRcx, kRdx, kRbx, kRsp, kRbp, kRsi, kRdi, kR8, kR9, kR10, kR11, kRegisters = 16 };
inline constexpr std::array kArgumentRegisters{kRdi, kRsi, kRdx, kRcx, kR8, kR9};

inline constexpr std::uint64_t kDirectionFlag = 0x400;

struct Registers {
  std::array<std::uint64_t, kRegisters> general{};
  std::array<std::array<std::uint64_t, 2>, kRegisters> vector{};
  std::uint64_t flags = 0;
};

using Arguments = std::array<std::uint64_t, kArgumentRegisters.size()>;

class Fiber {
 public:
  /// The size of a fiber's memory, and its alignment: a trap finds its way back by masking the stack pointer.
  static constexpr Address kSize = Address{1} << 20U;
  static constexpr std::size_t kMaxImports = 4096;
  /// The trap of a function that was started, when it returns.
  static constexpr std::size_t kReturned = kMaxImports;

  static constexpr const char* kOverflows = "needs more than the 760 KiB of stack that a thread has under lockcheck";

  explicit Fiber(Address base);

  /// Whether the stack may grow to there.
  [[nodiscard]] bool has_room_at(Address address) const;
  /// Whether it is just below the stack, where an overflow faults.
  [[nodiscard]] bool is_guard(Address address) const { return address - base_ < kSize && !has_room_at(address); }

  /// The function to put in place of an import, so that calling it traps with this number.
  static Address stub(std::size_t import);

  /// Both return the number of the next trap.
  std::size_t start(Address function, const Arguments& arguments);
  std::size_t resume();
  /// Drops every frame. When it is resumed, it calls the function.
  void prepare(Address function, const Arguments& arguments);

  [[nodiscard]] Registers& registers() const { return switch_->registers; }
  [[nodiscard]] Arguments arguments() const;
  /// Where it goes on when it is resumed.
  [[nodiscard]] Address& next_instruction() const { return *pointer_to<Address>(registers().general[kRsp]); }
  /// The stack pointer as the code sees it: the lowest address of its frames.
  [[nodiscard]] Address frames_start() const { return registers().general[kRsp] + sizeof(Address); }
  [[nodiscard]] Address top() const { return base_ + kSize; }
  /// Whether the x87 registers, which are not saved, hold anything.
  [[nodiscard]] bool holds_long_double() const;

  /// A call that has yet to return.
  struct Call {
    Address next_instruction;
    Address base;  ///< the frame pointer of the function that has made it
  };
  /// Innermost first, until `is_found` says so. Returns whether it did.
  template <class Test>
  bool find_call(Test is_found) const {  // NOLINT(modernize-use-nodiscard): most callers only look
    Address floor = frames_start();
    for (Call call{next_instruction(), registers().general[kRbp]};;) {
      if (call.next_instruction != stub(kReturned) && is_found(call)) return true;
      if (call.base < floor || call.base > top() - 2 * sizeof(Address)) return false;
      floor = call.base + 1;
      call = {pointer_to<Address>(call.base)[1], pointer_to<Address>(call.base)[0]};
    }
  }

  [[nodiscard]] std::string_view stack() const;
  void restore(std::string_view stack, const Registers& saved);

 private:
  /// At the base of the fiber's memory. The assembly knows its layout.
  struct Switch {
    Registers registers;
    std::uint64_t trap;
    Address host_stack;
    std::uint16_t x87_status;
  };

  Address base_;
  Switch* switch_;
};

}  // namespace lockcheck::checker
