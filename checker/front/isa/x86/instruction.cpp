// Decoding x86-64 with Zydis.
#include <Zydis/Zydis.h>

#include <algorithm>
#include <lockcheck/checker/front/isa/instruction.hpp>
#include <lockcheck/checker/front/isa/x86/probes.hpp>
#include <lockcheck/checker/front/isa/x86/registers.hpp>
#include <span>

namespace lockcheck::checker {
namespace {

using Role = Instruction::Role;
using Flow = Instruction::Flow;
using Operand = ZydisDecodedOperand;

struct Decoded {
  explicit Decoded(std::string_view bytes) {
    ZydisDecoder decoder;
    ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    is_valid = ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, bytes.data(), bytes.size(), &info, all.data()));
  }

  [[nodiscard]] std::span<const Operand> operands() const { return {all.data(), info.operand_count}; }
  [[nodiscard]] bool is(std::initializer_list<ZydisMnemonic> mnemonics) const {
    return std::ranges::count(mnemonics, info.mnemonic) > 0;
  }
  [[nodiscard]] bool is_in(std::initializer_list<ZydisInstructionCategory> categories) const {
    return std::ranges::count(categories, info.meta.category) > 0;
  }
  [[nodiscard]] std::string_view name() const { return ZydisMnemonicGetString(info.mnemonic); }

  ZydisDecodedInstruction info{};
  std::array<Operand, ZYDIS_MAX_OPERAND_COUNT> all{};
  bool is_valid;
};

/// Of a general register.
int general_number(ZydisRegister reg) {
  const ZydisRegister full = ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, reg);
  return ZydisRegisterGetClass(full) == ZYDIS_REGCLASS_GPR64 ? ZydisRegisterGetId(full) : MemoryOperand::kNone;
}

RegisterSet parts_of(ZydisRegister reg, bool as_written) {
  const auto of_general = [&](unsigned parts) { return RegisterSet(parts) << (kRegisterParts * general_number(reg)); };
  switch (ZydisRegisterGetClass(reg)) {
    case ZYDIS_REGCLASS_GPR8:
      return of_general(reg >= ZYDIS_REGISTER_AH && reg <= ZYDIS_REGISTER_BH ? 2 : 1);
    case ZYDIS_REGCLASS_GPR16:
      return of_general(3);
    case ZYDIS_REGCLASS_GPR32:
      return of_general(as_written ? 15 : 7);
    case ZYDIS_REGCLASS_GPR64:
      return of_general(15);
    case ZYDIS_REGCLASS_XMM:
      return RegisterSet().set(kFirstVector + ZydisRegisterGetId(reg) % kRegisters);
    case ZYDIS_REGCLASS_FLAGS:
      return RegisterSet().set(kFlags);
    default:
      return {};
  }
}

/// Whether a register that is written keeps nothing of its old value. In doubt it does, which only keeps it alive.
bool is_overwritten(const Decoded& decoded, const Operand& operand) {
  if ((operand.actions & ZYDIS_OPERAND_ACTION_WRITE) == 0) return false;
  switch (ZydisRegisterGetClass(operand.reg.value)) {
    case ZYDIS_REGCLASS_FLAGS:
      return decoded.is({ZYDIS_MNEMONIC_CMP, ZYDIS_MNEMONIC_TEST, ZYDIS_MNEMONIC_ADD, ZYDIS_MNEMONIC_SUB,
                         ZYDIS_MNEMONIC_AND, ZYDIS_MNEMONIC_OR, ZYDIS_MNEMONIC_XOR, ZYDIS_MNEMONIC_XADD,
                         ZYDIS_MNEMONIC_CMPXCHG, ZYDIS_MNEMONIC_COMISD, ZYDIS_MNEMONIC_UCOMISD});
    case ZYDIS_REGCLASS_XMM:
      return operand.size == 128 || decoded.is({ZYDIS_MNEMONIC_MOVD, ZYDIS_MNEMONIC_MOVQ}) ||
             (decoded.is({ZYDIS_MNEMONIC_MOVSS, ZYDIS_MNEMONIC_MOVSD}) &&
              decoded.all[1].type == ZYDIS_OPERAND_TYPE_MEMORY);
    default:
      return !decoded.is({ZYDIS_MNEMONIC_BSF, ZYDIS_MNEMONIC_BSR});  // they leave it alone if the source is zero
  }
}

void add_registers(const Decoded& decoded, Instruction& instruction) {
  const bool zeroes = decoded.is({ZYDIS_MNEMONIC_XOR, ZYDIS_MNEMONIC_PXOR, ZYDIS_MNEMONIC_XORPS}) &&
                      decoded.all[0].type == ZYDIS_OPERAND_TYPE_REGISTER &&
                      decoded.all[1].type == decoded.all[0].type &&
                      decoded.all[0].reg.value == decoded.all[1].reg.value;
  for (const Operand& operand : decoded.operands()) {
    if (operand.type == ZYDIS_OPERAND_TYPE_MEMORY)
      instruction.uses |= parts_of(operand.mem.base, false) | parts_of(operand.mem.index, false);
    if (operand.type != ZYDIS_OPERAND_TYPE_REGISTER) continue;
    const ZydisRegister reg = operand.reg.value;
    if ((operand.actions & ZYDIS_OPERAND_ACTION_MASK_READ) != 0 && !zeroes) instruction.uses |= parts_of(reg, false);
    if (is_overwritten(decoded, operand)) instruction.overwrites |= parts_of(reg, true);
    if ((operand.actions & ZYDIS_OPERAND_ACTION_MASK_WRITE) != 0 && general_number(reg) == kRbp)
      instruction.moves_frame_pointer = !decoded.is({ZYDIS_MNEMONIC_POP, ZYDIS_MNEMONIC_LEAVE});
  }
  if (decoded.info.cpu_flags != nullptr && decoded.info.cpu_flags->tested != 0) instruction.uses.set(kFlags);
  if (!decoded.is({ZYDIS_MNEMONIC_SYSCALL})) return;
  for (const Register argument : {kRax, kRdi, kRsi, kRdx, kR10, kR8, kR9}) instruction.uses |= whole(argument);
}

void add_memory(const Decoded& decoded, Instruction& instruction) {
  if (decoded.is_in({ZYDIS_CATEGORY_NOP, ZYDIS_CATEGORY_WIDENOP, ZYDIS_CATEGORY_PREFETCH, ZYDIS_CATEGORY_CLFLUSHOPT,
                     ZYDIS_CATEGORY_CLWB, ZYDIS_CATEGORY_CLDEMOTE}) ||
      decoded.is({ZYDIS_MNEMONIC_CLFLUSH, ZYDIS_MNEMONIC_LEAVE})) {
    return;
  }
  for (const Operand& operand : decoded.operands()) {
    if (operand.type != ZYDIS_OPERAND_TYPE_MEMORY || operand.mem.type != ZYDIS_MEMOP_TYPE_MEM) continue;
    const bool is_stack =
        operand.visibility == ZYDIS_OPERAND_VISIBILITY_HIDDEN && operand.mem.base == ZYDIS_REGISTER_RSP;
    if (is_stack && decoded.is_in({ZYDIS_CATEGORY_CALL, ZYDIS_CATEGORY_RET})) continue;
    MemoryOperand memory{.base = general_number(operand.mem.base),
                         .index = general_number(operand.mem.index),
                         .scale = operand.mem.scale,
                         .displacement = operand.mem.disp.value,
                         .bytes = operand.size / 8,
                         .reads = (operand.actions & ZYDIS_OPERAND_ACTION_MASK_READ) != 0,
                         .writes = (operand.actions & ZYDIS_OPERAND_ACTION_MASK_WRITE) != 0,
                         .is_narrow = decoded.info.address_width == 32};
    if (operand.mem.base == ZYDIS_REGISTER_RIP) memory.displacement += std::int64_t(instruction.end());
    if (is_stack && memory.writes) memory.displacement -= memory.bytes;
    if (decoded.name().starts_with("bt") && decoded.all[1].type == ZYDIS_OPERAND_TYPE_REGISTER)
      memory.bit_offset = general_number(decoded.all[1].reg.value);
    instruction.memory.push_back(memory);
  }
}

/// Whether the instruction's effect depends on the processor or the kernel, or it reaches memory in a way that its
/// operands do not show.
bool is_unsupported(const Decoded& decoded) {
  const auto is_exotic = [](const Operand& operand) {
    if (operand.type == ZYDIS_OPERAND_TYPE_MEMORY) {
      return operand.mem.segment == ZYDIS_REGISTER_FS || operand.mem.segment == ZYDIS_REGISTER_GS ||
             operand.mem.type == ZYDIS_MEMOP_TYPE_VSIB;
    }
    const ZydisRegisterClass kind = ZydisRegisterGetClass(operand.reg.value);
    return operand.type == ZYDIS_OPERAND_TYPE_REGISTER &&
           (kind == ZYDIS_REGCLASS_YMM || kind == ZYDIS_REGCLASS_ZMM || kind == ZYDIS_REGCLASS_MMX ||
            kind == ZYDIS_REGCLASS_SEGMENT ||
            (kind == ZYDIS_REGCLASS_XMM && operand.reg.value > ZYDIS_REGISTER_XMM15) ||
            (kind == ZYDIS_REGCLASS_MASK && operand.reg.value != ZYDIS_REGISTER_K0));
  };
  return std::ranges::any_of(decoded.operands(), is_exotic) || decoded.info.meta.isa_ext == ZYDIS_ISA_EXT_RTM ||
         decoded.is_in({ZYDIS_CATEGORY_SYSTEM, ZYDIS_CATEGORY_SYSCALL, ZYDIS_CATEGORY_SYSRET, ZYDIS_CATEGORY_IO,
                        ZYDIS_CATEGORY_IOSTRINGOP, ZYDIS_CATEGORY_INTERRUPT, ZYDIS_CATEGORY_RDRAND,
                        ZYDIS_CATEGORY_RDSEED, ZYDIS_CATEGORY_RDPID, ZYDIS_CATEGORY_RDPRU, ZYDIS_CATEGORY_RDWRFSGS,
                        ZYDIS_CATEGORY_WAITPKG, ZYDIS_CATEGORY_XSAVE, ZYDIS_CATEGORY_XSAVEOPT, ZYDIS_CATEGORY_MOVDIR,
                        ZYDIS_CATEGORY_CLZERO, ZYDIS_CATEGORY_PKU, ZYDIS_CATEGORY_SERIALIZE, ZYDIS_CATEGORY_ENQCMD}) ||
         decoded.is({ZYDIS_MNEMONIC_CPUID, ZYDIS_MNEMONIC_XLAT, ZYDIS_MNEMONIC_ENTER}) ||
         std::ranges::any_of(std::array{"movnt", "maskmov", "monitor", "mwait", "fxs", "fxr"},
                             [&](const char* part) { return decoded.name().find(part) != std::string_view::npos; });
}

bool loads_from_control_block(const Decoded& decoded) {
  const Operand& source = decoded.all[1];
  return decoded.is({ZYDIS_MNEMONIC_MOV}) && decoded.all[0].type == ZYDIS_OPERAND_TYPE_REGISTER &&
         source.type == ZYDIS_OPERAND_TYPE_MEMORY && source.size >= 32 && source.mem.segment == ZYDIS_REGISTER_FS;
}

Role role_of(const Decoded& decoded, bool has_memory) {
  if (decoded.is({ZYDIS_MNEMONIC_RDTSC})) return Role::time_stamp;
  if (decoded.is({ZYDIS_MNEMONIC_PAUSE})) return Role::pause;
  if (decoded.is({ZYDIS_MNEMONIC_SYSCALL})) return Role::system_call;
  if (decoded.is({ZYDIS_MNEMONIC_UD2, ZYDIS_MNEMONIC_INT3, ZYDIS_MNEMONIC_HLT})) return Role::trap;
  if (decoded.is({ZYDIS_MNEMONIC_MFENCE})) return Role::full_fence;
  if (decoded.is({ZYDIS_MNEMONIC_LFENCE})) return Role::load_fence;
  if (decoded.is({ZYDIS_MNEMONIC_SFENCE})) return Role::store_fence;
  if (loads_from_control_block(decoded)) return Role::control_block;
  if (is_unsupported(decoded)) return Role::unknown;
  const ZydisInstructionAttributes has = decoded.info.attributes;
  if ((has & ZYDIS_ATTRIB_HAS_LOCK) != 0 || (has_memory && decoded.is({ZYDIS_MNEMONIC_XCHG}))) return Role::locked;
  if ((has & (ZYDIS_ATTRIB_HAS_REP | ZYDIS_ATTRIB_HAS_REPE | ZYDIS_ATTRIB_HAS_REPNE)) == 0) return Role::ordinary;
  if (decoded.name().starts_with("movs")) return Role::repeated_move;
  return decoded.name().starts_with("stos") ? Role::repeated_store : Role::unknown;
}

Instruction::Arithmetic arithmetic_of(const Decoded& decoded) {
  using enum Instruction::Arithmetic;
  if (decoded.is({ZYDIS_MNEMONIC_SHR, ZYDIS_MNEMONIC_SAR, ZYDIS_MNEMONIC_SHRX, ZYDIS_MNEMONIC_SARX}))
    return shifts_right;
  if (decoded.is({ZYDIS_MNEMONIC_SHL, ZYDIS_MNEMONIC_SHLX})) return shifts_left;
  if (decoded.is({ZYDIS_MNEMONIC_AND, ZYDIS_MNEMONIC_TEST})) return masks;
  if (decoded.is({ZYDIS_MNEMONIC_XOR})) return flips;
  if (decoded.is({ZYDIS_MNEMONIC_OR})) return joins;
  if (decoded.is({ZYDIS_MNEMONIC_ADD})) return adds;
  if (decoded.is({ZYDIS_MNEMONIC_SUB})) return subtracts;
  if (decoded.is({ZYDIS_MNEMONIC_CMP})) return compares;
  if (decoded.is({ZYDIS_MNEMONIC_BTS, ZYDIS_MNEMONIC_BTR, ZYDIS_MNEMONIC_BTC}) &&
      decoded.all[1].type == ZYDIS_OPERAND_TYPE_IMMEDIATE)
    return other;  // an optimiser sets or clears a tag so
  const bool moves =
      decoded.is_in({ZYDIS_CATEGORY_DATAXFER, ZYDIS_CATEGORY_CMOV, ZYDIS_CATEGORY_PUSH, ZYDIS_CATEGORY_POP,
                     ZYDIS_CATEGORY_STRINGOP, ZYDIS_CATEGORY_SEMAPHORE, ZYDIS_CATEGORY_CALL, ZYDIS_CATEGORY_RET,
                     ZYDIS_CATEGORY_UNCOND_BR, ZYDIS_CATEGORY_NOP, ZYDIS_CATEGORY_WIDENOP, ZYDIS_CATEGORY_PREFETCH}) ||
      decoded.is({ZYDIS_MNEMONIC_INC, ZYDIS_MNEMONIC_DEC, ZYDIS_MNEMONIC_LEAVE, ZYDIS_MNEMONIC_PINSRQ});
  return moves && !decoded.is({ZYDIS_MNEMONIC_BSWAP, ZYDIS_MNEMONIC_MOVBE}) ? other : scrambles;
}

/// With an index, `lea` adds or multiplies.
void add_arithmetic_of_lea(const ZydisDecodedOperandMem& sum, Instruction& instruction) {
  if (sum.index == ZYDIS_REGISTER_NONE) return;
  const bool only_adds = sum.scale == 1 && sum.base != ZYDIS_REGISTER_NONE;
  instruction.arithmetic = only_adds ? Instruction::Arithmetic::adds : Instruction::Arithmetic::scrambles;
  instruction.inputs.push_back({general_number(sum.index)});
  if (only_adds) instruction.inputs.push_back({general_number(sum.base)});
}

void add_arithmetic(const Decoded& decoded, Instruction& instruction) {
  using enum Instruction::Arithmetic;
  instruction.tests_order = decoded.info.cpu_flags != nullptr &&
                            (decoded.info.cpu_flags->tested & (ZYDIS_CPUFLAG_CF | ZYDIS_CPUFLAG_SF)) != 0;
  instruction.width = std::min<int>(decoded.info.operand_width / 8, sizeof(Address));
  if (decoded.is({ZYDIS_MNEMONIC_LEA})) return add_arithmetic_of_lea(decoded.all[1].mem, instruction);
  instruction.arithmetic = arithmetic_of(decoded);
  const Operand& first = decoded.all[0];
  if (decoded.is({ZYDIS_MNEMONIC_MOV}) && first.type == ZYDIS_OPERAND_TYPE_REGISTER &&
      first.reg.value == ZYDIS_REGISTER_RSP && decoded.all[1].type == ZYDIS_OPERAND_TYPE_REGISTER) {
    instruction.arithmetic = sets_stack;
    instruction.inputs.push_back({kRsp});
  }
  for (const Operand& operand : decoded.operands()) {
    if (instruction.arithmetic == other || (operand.actions & ZYDIS_OPERAND_ACTION_MASK_READ) == 0) continue;
    if (operand.type == ZYDIS_OPERAND_TYPE_IMMEDIATE) instruction.inputs.push_back({.immediate = operand.imm.value.u});
    if (operand.type == ZYDIS_OPERAND_TYPE_MEMORY && !instruction.memory.empty()) instruction.inputs.emplace_back();
    if (operand.type == ZYDIS_OPERAND_TYPE_REGISTER && general_number(operand.reg.value) != MemoryOperand::kNone)
      instruction.inputs.push_back({general_number(operand.reg.value)});
    // Other vector instructions work on floating-point numbers, clear a register or join two words.
    const bool is_on_integers =
        decoded.name().starts_with('p') && !decoded.is({ZYDIS_MNEMONIC_PXOR, ZYDIS_MNEMONIC_PUNPCKLQDQ});
    if (is_on_integers && operand.type == ZYDIS_OPERAND_TYPE_REGISTER &&
        ZydisRegisterGetClass(operand.reg.value) == ZYDIS_REGCLASS_XMM)
      instruction.inputs.push_back({.vector = ZydisRegisterGetId(operand.reg.value) % kRegisters});
  }
}

Instruction::ResultProbe result_probe_of(const Decoded& decoded, const std::vector<Input>& inputs) {
  using enum Instruction::ResultProbe;
  if (!decoded.is({ZYDIS_MNEMONIC_ROL}) || inputs.empty()) return none;
  if (inputs.back().immediate == std::uint64_t(Probe::narrow_result)) return narrow;
  return inputs.back().immediate == std::uint64_t(Probe::bool_result) ? boolean : none;
}

Flow flow_of(const Decoded& decoded) {
  if (decoded.is_in({ZYDIS_CATEGORY_COND_BR})) return Flow::branch;
  if (decoded.is_in({ZYDIS_CATEGORY_UNCOND_BR})) return Flow::jump;
  if (decoded.is_in({ZYDIS_CATEGORY_CALL})) return Flow::call;
  return decoded.is_in({ZYDIS_CATEGORY_RET}) ? Flow::returns
         : decoded.is({ZYDIS_MNEMONIC_UD2})  ? Flow::ends
                                             : Flow::next;
}

}  // namespace

Instruction decode(std::string_view bytes, Address address) {
  const Decoded decoded(bytes);
  Instruction instruction;
  instruction.address = address;
  if (!decoded.is_valid) return instruction;
  instruction.length = decoded.info.length;
  instruction.mnemonic = decoded.name().data();
  add_registers(decoded, instruction);
  add_memory(decoded, instruction);
  add_arithmetic(decoded, instruction);
  instruction.may_compare = decoded.is({ZYDIS_MNEMONIC_SUB, ZYDIS_MNEMONIC_NEG});
  instruction.reads_flags = instruction.uses[kFlags];
  instruction.result_probe = result_probe_of(decoded, instruction.inputs);
  instruction.role = role_of(decoded, !instruction.memory.empty());
  instruction.flow = flow_of(decoded);
  const Operand& first = decoded.all[0];
  if (first.type == ZYDIS_OPERAND_TYPE_REGISTER) instruction.destination = general_number(first.reg.value);
  if (first.type == ZYDIS_OPERAND_TYPE_IMMEDIATE && first.imm.is_relative != 0)
    instruction.target = instruction.end() + first.imm.value.s;
  return instruction;
}

std::string disassemble(std::string_view bytes, Address address) {
  ZydisDisassembledInstruction result;
  const ZyanStatus status =
      ZydisDisassembleATT(ZYDIS_MACHINE_MODE_LONG_64, address, bytes.data(), bytes.size(), &result);
  return ZYAN_SUCCESS(status) ? result.text : "(invalid)";
}

std::set<std::uint64_t> constants_in([[maybe_unused]] std::string_view code) {
  std::set<std::uint64_t> numbers;
#if defined(__x86_64__)
  ZydisDecoder decoder;
  ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
  while (!code.empty()) {
    ZydisDecodedInstruction found;
    const bool is_valid =
        ZYAN_SUCCESS(ZydisDecoderDecodeInstruction(&decoder, nullptr, code.data(), code.size(), &found));
    if (is_valid && found.raw.imm[0].size != 0 && found.raw.imm[0].is_relative == 0)
      numbers.insert(found.raw.imm[0].value.u);
    code.remove_prefix(is_valid ? found.length : 1);
  }
#endif
  return numbers;
}

}  // namespace lockcheck::checker
