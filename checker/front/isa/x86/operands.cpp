// The operands of an x86-64 instruction that a fiber is about to run, and the results of one that is emulated.
#include <algorithm>
#include <cstring>
#include <lockcheck/checker/front/isa/instruction.hpp>
#include <lockcheck/checker/front/isa/x86/registers.hpp>

namespace lockcheck::checker {

bool MemoryOperand::is_frame_slot() const {
  return base == kRbp && index == kNone && bit_offset == kNone &&
         displacement + bytes <= std::int64_t{Fiber::kFrameRecordBytes};
}

bool MemoryOperand::is_relative_to_stack_pointer() const { return base == kRsp; }

bool MemoryOperand::is_ordered() const { return bytes <= int(sizeof(Address)); }

bool Instruction::moves_stack_pointer() const { return !inputs.empty() && inputs[0].general == kRsp; }

Address MemoryOperand::address(const Fiber& fiber) const {
  const auto value_of = [&](int reg) {
    return reg == kNone ? 0 : reg == kRsp ? fiber.frames_start() : registers_of(fiber).general[reg];
  };
  Address sum = value_of(base) + value_of(index) * scale + displacement;
  if (bit_offset != kNone) {
    const int unused = 64 - 8 * bytes;
    const std::int64_t bit = std::int64_t(value_of(bit_offset) << unused) >> unused;
    sum += (bit >> 3) & -std::int64_t(bytes);
  }
  return sum;
}

std::uint64_t Instruction::value_of(const Input& input, const Fiber& fiber) const {
  std::uint64_t value = input.immediate.value_or(0);
  if (input.general != MemoryOperand::kNone) {
    value = input.general == kRsp ? fiber.frames_start() : registers_of(fiber).general[input.general];
  } else if (input.vector != MemoryOperand::kNone) {
    value = registers_of(fiber).vector[input.vector][0];
  } else if (!input.immediate) {
    std::memcpy(&value, pointer_to(memory[0].address(fiber)), std::min<std::size_t>(memory[0].bytes, sizeof value));
  }
  return value & (~std::uint64_t{0} >> (64 - 8 * width));
}

SystemCall system_call_of(const Fiber& fiber) {
  const auto& general = registers_of(fiber).general;
  return {general[kRax], {general[kRdi], general[kRsi], general[kRdx], general[kR10], general[kR8], general[kR9]}};
}

Address callee_of(const Instruction& instruction, const Fiber& fiber) {
  return instruction.memory.empty() ? registers_of(fiber).general[instruction.destination]
                                    : *pointer_to<Address>(instruction.memory[0].address(fiber));
}

std::optional<std::array<std::uint64_t, 2>> expected_by(const Instruction& instruction, const Fiber& fiber) {
  if (!std::string_view(instruction.mnemonic).starts_with("cmpxchg")) return std::nullopt;
  const auto& general = registers_of(fiber).general;
  return std::array{general[kRax], instruction.memory[0].bytes > int(sizeof(Address)) ? general[kRdx] : 0};
}

std::optional<BlockTransfer> transfer_of(const Instruction& instruction, const Fiber& fiber) {
  const auto& general = registers_of(fiber).general;
  const std::size_t unit = instruction.memory[0].bytes;
  const std::size_t bytes = general[kRcx] * unit;
  const bool rereads_own_stores = instruction.role == Instruction::Role::repeated_move && bytes > 0 &&
                                  general[kRdi] - general[kRsi] - 1 < bytes - 1;
  if ((registers_of(fiber).flags & kDirectionFlag) != 0 || rereads_own_stores) return std::nullopt;
  return BlockTransfer{general[kRdi], general[kRsi], {reinterpret_cast<const char*>(&general[kRax]), unit}, bytes};
}

void complete(const Instruction& instruction, Fiber& fiber, std::uint64_t result) {
  using enum Instruction::Role;
  auto& general = registers_of(fiber).general;
  if (instruction.role == time_stamp) {
    general[kRax] = std::uint32_t(result);
    general[kRdx] = result >> 32U;
  } else if (instruction.role == system_call) {
    general[kRax] = result;
  } else if (instruction.role == control_block) {
    general[instruction.destination] = result;
  } else if (instruction.role == repeated_move || instruction.role == repeated_store) {
    if (instruction.role == repeated_move) general[kRsi] += result;
    general[kRdi] += result;
    general[kRcx] = 0;
  }
  fiber.next_instruction() = instruction.end();
}

}  // namespace lockcheck::checker
