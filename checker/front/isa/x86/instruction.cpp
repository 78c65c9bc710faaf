// An x86-64 instruction, in the terms of isa/instruction.hpp.
#include <algorithm>
#include <lockcheck/checker/front/isa/x86/forms.hpp>
#include <lockcheck/checker/front/isa/x86/probes.hpp>
#include <lockcheck/checker/front/isa/x86/registers.hpp>

namespace lockcheck::checker {
namespace {

using Role = Instruction::Role;
using Flow = Instruction::Flow;
using OperandKind = Operand::Kind;

constexpr std::string_view kStringMoves = "movsb movsw movsd movsq";
constexpr std::string_view kStringStores = "stosb stosw stosd stosq";
constexpr std::string_view kOtherStringWork = "lods* scas* cmpsb cmpsw cmpsd cmpsq";

RegisterSet parts_of(const Operand& operand, bool as_written) {
  if (operand.kind == OperandKind::vector) return RegisterSet().set(kFirstVector + operand.number);
  if (operand.kind != OperandKind::general) return {};
  const unsigned parts = operand.is_high_byte                ? 2
                         : operand.bytes == 1                ? 1
                         : operand.bytes == 2                ? 3
                         : operand.bytes == 4 && !as_written ? 7
                                                             : 15;
  return RegisterSet(parts) << (kRegisterParts * operand.number);
}

void add_registers(const Decoded& decoded, const Form& form, Instruction& instruction) {
  const auto& operands = decoded.operands;
  const bool zeroes = decoded.is("xor pxor xorps") && !decoded.has(OperandKind::memory) &&
                      parts_of(operands[0], false) == parts_of(operands[1], false);
  for (const auto& [operand, reads, writes, overwrites] : form.touches) {
    for (const int number : {operand.memory.base, operand.memory.index}) {
      if (number != MemoryOperand::kNone)
        instruction.uses |= parts_of({OperandKind::general, sizeof(Address), number}, false);
    }
    if (reads && !zeroes) instruction.uses |= parts_of(operand, false);
    if (overwrites) instruction.overwrites |= parts_of(operand, true);
    if (writes && operand.kind == OperandKind::general && operand.number == kRbp)
      instruction.moves_frame_pointer = !decoded.is("pop leave");
  }
  instruction.uses[kFlags] = instruction.reads_flags = form.reads_flags;
  instruction.overwrites[kFlags] = form.overwrites_flags;
}

void add_memory(const Decoded& decoded, const Form& form, Instruction& instruction) {
  for (const Touch& touch : form.touches) {
    if (touch.operand.kind != OperandKind::memory || !(touch.reads || touch.writes)) continue;
    MemoryOperand& memory = instruction.memory.emplace_back(touch.operand.memory);
    memory.bytes = touch.operand.bytes;
    memory.reads = touch.reads;
    memory.writes = touch.writes;
    if (decoded.is("bt btc btr bts")) memory.bit_offset = decoded.operands[1].number;
  }
}

Role role_of(const Decoded& decoded, const std::vector<MemoryOperand>& memory) {
  constexpr std::array<std::pair<std::string_view, Role>, 7> kRoles{{{"rdtsc", Role::time_stamp},
                                                                     {"pause", Role::pause},
                                                                     {"syscall", Role::system_call},
                                                                     {"ud2 int3 hlt", Role::trap},
                                                                     {"mfence", Role::full_fence},
                                                                     {"lfence", Role::load_fence},
                                                                     {"sfence", Role::store_fence}}};
  for (const auto& [names, role] : kRoles) {
    if (decoded.is(names)) return role;
  }
  if (decoded.segment != Decoded::Segment::flat && !memory.empty()) {
    const bool loads_field =
        decoded.segment == Decoded::Segment::fs && decoded.is("mov movabs") && memory[0].reads && memory[0].bytes >= 4;
    return loads_field ? Role::control_block : Role::unknown;
  }
  if (decoded.is_locked || (!memory.empty() && decoded.is("xchg"))) return Role::locked;
  if (!decoded.is_repeated || decoded.has(OperandKind::vector)) return Role::ordinary;
  if (decoded.is(kStringMoves)) return Role::repeated_move;
  return decoded.is(kStringStores)      ? Role::repeated_store
         : decoded.is(kOtherStringWork) ? Role::unknown
                                        : Role::ordinary;
}

Instruction::Arithmetic arithmetic_of(const Decoded& decoded) {
  using enum Instruction::Arithmetic;
  constexpr std::array<std::pair<std::string_view, Instruction::Arithmetic>, 10> kKinds{
      {{"shr sar shrx sarx", shifts_right},
       {"shl sal shlx", shifts_left},
       {"and test", masks},
       {"xor", flips},
       {"or", joins},
       {"add", adds},
       {"sub", subtracts},
       {"cmp", compares},
       {"movbe", scrambles},
       {"mov* vmov* cmov* xchg xadd cmpxchg* push* pop popfq stos* lods* scas* cmpsb cmpsw cmpsq j* loop* call ret "
        "syscall nop prefetch* cldemote inc dec leave pinsrq",
        other}}};
  // An optimiser sets or clears a tag so.
  if (decoded.is("bts btr btc") && decoded.has(OperandKind::immediate)) return other;
  const auto* const kind = std::ranges::find_if(kKinds, [&](const auto& one) { return decoded.is(one.first); });
  return kind == kKinds.end() ? scrambles : kind->second;
}

/// With an index, `lea` adds or multiplies.
void add_arithmetic_of_lea(const MemoryOperand& sum, Instruction& instruction) {
  if (sum.index == MemoryOperand::kNone) return;
  const bool only_adds = sum.scale == 1 && sum.base != MemoryOperand::kNone;
  instruction.arithmetic = only_adds ? Instruction::Arithmetic::adds : Instruction::Arithmetic::scrambles;
  instruction.inputs.push_back({sum.index});
  if (only_adds) instruction.inputs.push_back({sum.base});
}

/// Of the integers that it computes with, in bytes.
int width_of(const Decoded& decoded, const Form& form) {
  constexpr int kUsual = 4;
  if (decoded.is("push* pop popfq call ret j* leave cdqe")) return sizeof(Address);
  const auto integer = std::ranges::find_if(form.touches, [&](const Touch& touch) {
    return touch.operand.kind == OperandKind::general ||
           (touch.operand.kind == OperandKind::memory && !decoded.has(OperandKind::vector) && !decoded.is("f*"));
  });
  return integer == form.touches.end() ? kUsual : std::min<int>(integer->operand.bytes, sizeof(Address));
}

void add_arithmetic(const Decoded& decoded, const Form& form, Instruction& instruction) {
  using enum Instruction::Arithmetic;
  constexpr std::string_view kTestsNoOrder =
      "je jne jo jno jp jnp sete setne seto setno setp setnp cmove cmovne cmovo cmovno cmovp cmovnp fcmove fcmovne "
      "fcmovu fcmovnu adox popfq loop* movs* stos* lods* scas* cmps*";
  instruction.tests_order = form.reads_flags && !decoded.is(kTestsNoOrder);
  instruction.width = width_of(decoded, form);
  const auto& operands = decoded.operands;
  if (decoded.is("lea")) return add_arithmetic_of_lea(operands[1].memory, instruction);
  instruction.arithmetic = arithmetic_of(decoded);
  if (decoded.is("mov") && operands[0].number == kRsp && operands[0].bytes == sizeof(Address) &&
      operands[1].kind == OperandKind::general) {
    instruction.arithmetic = sets_stack;
    instruction.inputs.push_back({kRsp});
  }
  // Other vector instructions work on floating-point numbers, clear a register or join two words.
  const bool is_on_integers = decoded.is("p*") && !decoded.is("pxor punpcklqdq");
  for (const Touch& touch : form.touches) {
    const Operand& operand = touch.operand;
    if (instruction.arithmetic == other || !touch.reads) continue;
    if (operand.kind == OperandKind::immediate) instruction.inputs.push_back({.immediate = operand.value});
    if (operand.kind == OperandKind::memory) instruction.inputs.emplace_back();
    if (operand.kind == OperandKind::general) instruction.inputs.push_back({operand.number});
    if (operand.kind == OperandKind::vector && is_on_integers) instruction.inputs.push_back({.vector = operand.number});
  }
}

Instruction::ResultProbe result_probe_of(const Decoded& decoded, const std::vector<Input>& inputs) {
  using enum Instruction::ResultProbe;
  if (!decoded.is("rol") || inputs.empty()) return none;
  if (inputs.back().immediate == std::uint64_t(Probe::narrow_result)) return narrow;
  return inputs.back().immediate == std::uint64_t(Probe::bool_result) ? boolean : none;
}

Flow flow_of(const Decoded& decoded) {
  if (decoded.is("jmp")) return Flow::jump;
  if (decoded.is("j* loop* xbegin")) return Flow::branch;
  if (decoded.is("call")) return Flow::call;
  return decoded.is("ret") ? Flow::returns : decoded.is("ud2") ? Flow::ends : Flow::next;
}

}  // namespace

Instruction decode(std::string_view bytes, Address address) {
  const Decoded decoded(bytes, address);
  Instruction instruction;
  instruction.address = address;
  if (decoded.length == 0) return instruction;
  instruction.length = decoded.length;
  instruction.mnemonic = decoded.name;
  instruction.flow = flow_of(decoded);
  const Operand first = decoded.operands.empty() ? Operand{} : decoded.operands[0];
  if (first.kind == OperandKind::general) instruction.destination = first.number;
  if (first.kind == OperandKind::immediate && instruction.flow != Flow::next && instruction.flow != Flow::returns)
    instruction.target = first.value;
  const std::optional<Form> form = form_of(decoded);
  if (!form) {
    // A constructor may run it if it names no memory. So may a thread, if it has no hook since it only moves a
    // register.
    if (decoded.has(OperandKind::memory)) instruction.memory.emplace_back();
    for (const Operand& operand : decoded.operands) instruction.uses |= parts_of(operand, false);
    return instruction;
  }
  add_registers(decoded, *form, instruction);
  add_memory(decoded, *form, instruction);
  add_arithmetic(decoded, *form, instruction);
  instruction.may_compare = decoded.is("sub neg");
  instruction.result_probe = result_probe_of(decoded, instruction.inputs);
  instruction.role = role_of(decoded, instruction.memory);
  return instruction;
}

}  // namespace lockcheck::checker
