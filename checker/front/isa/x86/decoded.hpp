// One x86-64 instruction as Capstone reads it: its name, its length, its prefixes and its written operands.
//
// Capstone also says how each operand is accessed, but it is often wrong there: a store may be called a read. So that
// comes from forms.hpp. tests/checker/decoder_test.cpp holds both against another decoder, on every opcode.
#pragma once

#include <lockcheck/checker/front/isa/instruction.hpp>

namespace lockcheck::checker {

struct Operand {
  enum class Kind : std::uint8_t {
    general,
    vector,  ///< one of the 16 that a fiber keeps, with 16 bytes
    x87,
    immediate,
    memory,
    exotic,  ///< any other register, or memory that a vector indexes
  };

  Kind kind = Kind::exotic;
  int bytes = 0;
  int number = MemoryOperand::kNone;  ///< of a register
  bool is_high_byte = false;          ///< as %ah is
  std::uint64_t value = 0;            ///< of an immediate; for a jump it is the target
  MemoryOperand memory{};             ///< with no access yet
};

struct Decoded {
  enum class Segment : std::uint8_t { flat, fs, gs };

  /// `bytes` begin with the instruction, which lies at `address`.
  Decoded(std::string_view bytes, Address address);

  /// `names` are separated by spaces. One that ends in '*' stands for all that begin so.
  [[nodiscard]] bool is(std::string_view names) const;
  [[nodiscard]] bool has(Operand::Kind kind) const;

  const char* name = "";  ///< Intel's; empty if the bytes are no instruction that Capstone knows
  int length = 0;
  std::vector<Operand> operands;  ///< the destination first
  bool is_locked = false;
  bool is_repeated = false;
  bool has_size_prefix = false;
  Segment segment = Segment::flat;
};

}  // namespace lockcheck::checker
