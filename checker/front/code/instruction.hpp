// What the checker needs to know of one x86 instruction. Zydis decodes it.
#pragma once

#include <bitset>
#include <lockcheck/checker/front/code/fiber.hpp>
#include <optional>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// Four parts of each general register (its two low bytes, and the rest of its lower and upper half), then the vector
/// registers, then the flags.
using RegisterSet = std::bitset<5 * kRegisters + 1>;
inline constexpr int kRegisterParts = 4;
inline constexpr int kFirstVector = kRegisterParts * kRegisters;
inline constexpr int kFlags = kFirstVector + kRegisters;

inline RegisterSet whole(int general) { return RegisterSet(0xF) << (kRegisterParts * general); }

struct MemoryOperand {
  static constexpr int kNone = -1;

  int base = kNone;
  int index = kNone;
  int scale = 1;
  std::int64_t displacement = 0;
  int bytes = 0;
  bool reads = false;
  bool writes = false;
  bool is_narrow = false;  ///< its address has 32 bits
  int bit_offset = kNone;  ///< the register that moves the address of a bit test

  /// Whether it is a fixed place among its function's locals, or the frame's link to its caller.
  [[nodiscard]] bool is_frame_slot() const {
    return base == kRbp && index == kNone && bit_offset == kNone && displacement + bytes <= 16;
  }
  [[nodiscard]] Address address(const Fiber& fiber) const;
};

/// A number that an instruction computes with: in a register, in its one memory operand, or in the instruction itself.
struct Input {
  int general = MemoryOperand::kNone;
  std::optional<std::uint64_t> immediate{};
  int vector = MemoryOperand::kNone;  ///< the register, of which the low eight bytes count
};

struct Instruction {
  enum class Role : std::uint8_t {
    ordinary,
    locked,
    full_fence,
    load_fence,
    store_fence,
    repeated_move,
    repeated_store,
    time_stamp,
    pause,
    system_call,
    thread_pointer,  ///< loads the thread's own address into `destination`
    trap,
    unknown,
  };
  enum class Flow : std::uint8_t { next, branch, jump, call, returns, ends };
  /// As far as it matters for an address; see address_hashing.hpp.
  enum class Arithmetic : std::uint8_t {
    other,      ///< it only moves values, or goes somewhere
    scrambles,  ///< any that is not listed here
    shifts_right,
    shifts_left,
    masks,
    flips,
    joins,
    adds,
    subtracts,
    compares,
    sets_stack
  };

  Address address = 0;
  int length = 0;
  const char* mnemonic = "";
  Role role = Role::unknown;
  Flow flow = Flow::ends;
  std::optional<Address> target;  ///< unless it is indirect
  std::vector<MemoryOperand> memory;
  int destination = 0;
  Arithmetic arithmetic = Arithmetic::other;
  std::vector<Input> inputs;  ///< of that
  int width = 0;              ///< of those, in bytes
  bool tests_order = false;   ///< of the last comparison, as `jb` does and `je` does not
  RegisterSet uses;
  RegisterSet overwrites;
  bool moves_frame_pointer = false;  ///< other than on the way out of its function

  [[nodiscard]] Address end() const { return address + length; }
  [[nodiscard]] bool moves_stack_pointer() const { return !inputs.empty() && inputs[0].general == kRsp; }
  /// One in memory is read from real memory.
  [[nodiscard]] std::uint64_t value_of(const Input& input, const Fiber& fiber) const;
};

/// `bytes` begin with the instruction, which lies at `address`.
Instruction decode(std::string_view bytes, Address address);
std::string disassemble(std::string_view bytes, Address address);

}  // namespace lockcheck::checker
