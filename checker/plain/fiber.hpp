// Running the user's code on a stack of its own, until it calls a function that it imports. x86-64 only.
//
// Such a call pushes the six registers that a callee must keep, and switches straight back. So the stack, from
// there up, is all of the thread's local state, and holds not one byte of the checker's. A general fiber library
// would leave its own frames there, whose stale slots make equal states differ.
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

struct Trap {
  std::uint64_t import = 0;
  std::array<std::uint64_t, 6> arguments{};
};

class Fiber {
 public:
  /// The size of a fiber's memory, and its alignment: the switch finds its way back by masking the stack pointer.
  static constexpr Address kSize = Address{1} << 20U;
  static constexpr std::size_t kMaxImports = 1024;
  /// Trap::import when the function that was started has returned. Its result is the first argument.
  static constexpr std::uint64_t kReturned = kMaxImports;

  explicit Fiber(Address base);

  /// The function to put in place of an import, so that calling it traps with this number.
  static Address stub(std::size_t import);

  [[nodiscard]] Address top() const { return base_ + kSize; }
  /// The lowest address that belongs to the stopped code's own frames.
  [[nodiscard]] Address frames_start() const;
  [[nodiscard]] Address return_address() const;
  [[nodiscard]] Address frame_pointer() const;

  Trap start(Address function, std::uint64_t first, std::uint64_t second);
  /// The import returns `result`, in both the integer and the floating-point register.
  Trap resume(std::uint64_t result);

  [[nodiscard]] std::string_view stack() const;
  /// Also zeroes the stack below, so that nothing of another run can show through.
  void restore(std::string_view stack);

 private:
  /// At the base of the fiber's memory. The assembly knows its layout.
  struct Switch {
    Trap trap;
    Address fiber_stack;
    Address host_stack;
  };

  Trap enter(std::uint64_t result);

  Address base_;
  Switch* switch_;
  Address deepest_;
};

}  // namespace lockcheck::checker
