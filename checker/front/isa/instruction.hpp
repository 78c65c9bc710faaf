// What the checker needs to know of one machine instruction, in terms that hold for any processor.
#pragma once

#include <lockcheck/checker/front/isa/fiber.hpp>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// `base`, `index` and `bit_offset` are numbers of registers, which only the instruction set interprets.
struct MemoryOperand {
  static constexpr int kNone = -1;

  int base = kNone;
  int index = kNone;
  int scale = 1;
  std::int64_t displacement = 0;
  int bytes = 0;
  bool reads = false;
  bool writes = false;
  int bit_offset = kNone;  ///< the register that moves the address of a bit test

  /// Whether it is at a fixed offset from the frame pointer: a local, or the frame record.
  [[nodiscard]] bool is_frame_slot() const;
  [[nodiscard]] bool is_relative_to_stack_pointer() const;
  /// Whether `displacement` is its whole address.
  [[nodiscard]] bool is_absolute() const { return base == kNone && index == kNone; }
  /// Whether the processor makes it one atomic access, which acquires if it loads and releases if it stores.
  [[nodiscard]] bool is_ordered() const;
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
    control_block,  ///< loads a field of the thread's control block; its operand's address is the offset
    trap,
    unknown,
  };
  enum class Flow : std::uint8_t { next, branch, jump, call, returns, ends };
  /// assembly.hpp inserts an instruction with no effect before a function returns a result that may be narrow: one of
  /// which it has set only the lowest bytes, or a bool.
  enum class ResultProbe : std::uint8_t { none, narrow, boolean };
  /// What it computes, as far as that matters if an input is an address; see runtime/address_hashing.hpp.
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
  int destination = 0;  ///< the register that it writes
  Arithmetic arithmetic = Arithmetic::other;
  std::vector<Input> inputs;  ///< of the arithmetic
  int width = 0;              ///< of the inputs, in bytes
  bool may_compare = false;   ///< it subtracts or negates, which compares if the next instruction reads the flags
  bool reads_flags = false;
  bool tests_order = false;  ///< it asks whether the last comparison found "less", and not just "equal"
  ResultProbe result_probe = ResultProbe::none;
  RegisterSet uses;
  RegisterSet overwrites;
  bool moves_frame_pointer = false;  ///< other than on the way out of its function

  [[nodiscard]] Address end() const { return address + length; }
  [[nodiscard]] bool moves_stack_pointer() const;
  /// An input in memory is read from real memory.
  [[nodiscard]] std::uint64_t value_of(const Input& input, const Fiber& fiber) const;
};

/// `bytes` begin with the instruction, which lies at `address`.
Instruction decode(std::string_view bytes, Address address);
std::string disassemble(std::string_view bytes, Address address);
/// The immediate operands in this code. Empty on a processor that is not supported.
std::set<std::uint64_t> constants_in(std::string_view code);
/// Empty unless the function begins by setting up a frame pointer in the usual way.
std::optional<Address> end_of_prologue(Address function);
Address start_of_direct_call(Address return_address);
struct PassedSlot {
  std::int64_t offset;  ///< from the frame pointer
  bool by_address;
};
/// The slot that the instruction before a direct call makes the first argument, if it does.
std::optional<PassedSlot> slot_passed_to_call(Address return_address);
/// Code that does nothing, and is as long as the call of a hook.
std::string_view switched_off_hook();

// Some instructions are emulated. The fiber stands just before the instruction.

struct SystemCall {
  std::uint64_t number;
  Arguments arguments;
};
SystemCall system_call_of(const Fiber& fiber);

/// Where an indirect call is about to go. An operand in memory is read from real memory.
Address callee_of(const Instruction& instruction, const Fiber& fiber);
/// The value that a locked instruction compares its operand with, in two halves. Empty if it is no compare-and-swap.
std::optional<std::array<std::uint64_t, 2>> expected_by(const Instruction& instruction, const Fiber& fiber);

/// What a repeated move or store is about to do.
struct BlockTransfer {
  Address to;
  Address from;              ///< of a move
  std::string_view pattern;  ///< of a store
  std::size_t bytes;
};
/// Empty unless the instruction does what memmove or a fill would do.
std::optional<BlockTransfer> transfer_of(const Instruction& instruction, const Fiber& fiber);

/// Leaves the registers as the instruction would, and steps over it. `result` is the time stamp, the result of the
/// system call, the field or the number of bytes transferred.
void complete(const Instruction& instruction, Fiber& fiber, std::uint64_t result = 0);

}  // namespace lockcheck::checker
