// The decoder against Zydis, which shares nothing with it, on every opcode with many prefixes and operands. A missed
// access would be a wrong "holds", so the decoder must either agree or refuse.
#include <Zydis/Zydis.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/front/isa/instruction.hpp>
#include <lockcheck/checker/front/isa/x86/registers.hpp>
#include <map>
#include <span>
#include <support/checks.hpp>

// NOLINTBEGIN(modernize-raw-string-literal,performance-inefficient-string-concatenation): the strings are machine code
namespace lockcheck::tests {
namespace {

using checker::Instruction;
using checker::MemoryOperand;
using checker::RegisterSet;

constexpr checker::Address kPlace = 0x1000;

int general_number(ZydisRegister reg) {
  const ZydisRegister full = ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, reg);
  return ZydisRegisterGetClass(full) == ZYDIS_REGCLASS_GPR64 ? ZydisRegisterGetId(full) : MemoryOperand::kNone;
}

RegisterSet parts_of(ZydisRegister reg, bool is_written) {
  if (ZydisRegisterGetClass(reg) == ZYDIS_REGCLASS_XMM)
    return RegisterSet().set(checker::kFirstVector + ZydisRegisterGetId(reg));
  if (general_number(reg) == MemoryOperand::kNone) return {};
  const int bits = ZydisRegisterGetWidth(ZYDIS_MACHINE_MODE_LONG_64, reg);
  const std::map<int, unsigned> parts{
      {8, reg >= ZYDIS_REGISTER_AH && reg <= ZYDIS_REGISTER_BH ? 2 : 1}, {16, 3}, {32, is_written ? 15 : 7}, {64, 15}};
  return RegisterSet(parts.at(bits)) << (checker::kRegisterParts * general_number(reg));
}

class Peer {
 public:
  explicit Peer(const std::string& bytes) {
    ZydisDecoder decoder;
    ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    ZydisDecoderEnableMode(&decoder, ZYDIS_DECODER_MODE_MPX, 0);  // today's processors take those for no-ops
    is_valid = ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, bytes.data(), bytes.size(), &info, all_.data()));
  }

  /// Empty if they agree.
  [[nodiscard]] std::string objection_to(const Instruction& ours) const {
    if (ours.length != info.length) return "length";
    if (ours.role == Instruction::Role::trap) return "";
    const bool is_locked = (info.attributes & ZYDIS_ATTRIB_HAS_LOCK) != 0 ||
                           (info.mnemonic == ZYDIS_MNEMONIC_XCHG && !ours.memory.empty());
    if (is_locked != (ours.role == Instruction::Role::locked)) return "lock";
    if ((info.mnemonic == ZYDIS_MNEMONIC_MFENCE) != (ours.role == Instruction::Role::full_fence)) return "fence";
    const bool jumps =
        is_in({ZYDIS_CATEGORY_COND_BR, ZYDIS_CATEGORY_UNCOND_BR, ZYDIS_CATEGORY_CALL, ZYDIS_CATEGORY_RET});
    if (jumps != (ours.flow != Instruction::Flow::next)) return "flow";
    if (info.raw.imm[0].is_relative != 0 && ours.target != ours.end() + info.raw.imm[0].value.s) return "target";
    std::vector<std::string> accesses;
    for (const MemoryOperand& memory : ours.memory) accesses.push_back(text_of(memory));
    if (accesses != own_accesses()) return fmt::format("memory {} for {}", accesses, own_accesses());
    return objection_to_registers(ours);
  }

  ZydisDecodedInstruction info{};
  bool is_valid;

 private:
  [[nodiscard]] std::span<const ZydisDecodedOperand> operands() const { return {all_.data(), info.operand_count}; }
  [[nodiscard]] bool is_in(std::initializer_list<ZydisInstructionCategory> categories) const {
    return std::ranges::count(categories, info.meta.category) > 0;
  }
  [[nodiscard]] bool is_idle() const {
    return is_in({ZYDIS_CATEGORY_NOP, ZYDIS_CATEGORY_WIDENOP, ZYDIS_CATEGORY_PREFETCH, ZYDIS_CATEGORY_PREFETCHWT1,
                  ZYDIS_CATEGORY_CLFLUSHOPT, ZYDIS_CATEGORY_CLWB, ZYDIS_CATEGORY_CLDEMOTE}) ||
           info.mnemonic == ZYDIS_MNEMONIC_CLFLUSH;
  }

  static std::string text_of(const MemoryOperand& memory) {
    return fmt::format("{} bytes at {}+{}*{}+{}{}{}", memory.bytes, memory.base, memory.index, memory.scale,
                       memory.displacement, memory.reads ? " read" : "", memory.writes ? " written" : "");
  }

  /// Return addresses and frame records are no concern of the checker's.
  [[nodiscard]] std::vector<std::string> own_accesses() const {
    std::vector<std::string> accesses;
    for (const ZydisDecodedOperand& operand : operands()) {
      if (operand.type != ZYDIS_OPERAND_TYPE_MEMORY || operand.mem.type == ZYDIS_MEMOP_TYPE_AGEN || is_idle()) continue;
      const bool is_hidden = operand.visibility == ZYDIS_OPERAND_VISIBILITY_HIDDEN;
      if (is_hidden && (is_in({ZYDIS_CATEGORY_CALL, ZYDIS_CATEGORY_RET}) || info.mnemonic == ZYDIS_MNEMONIC_LEAVE))
        continue;
      MemoryOperand memory{general_number(operand.mem.base),
                           general_number(operand.mem.index),
                           operand.mem.scale,
                           operand.mem.disp.value,
                           operand.size / 8,
                           (operand.actions & ZYDIS_OPERAND_ACTION_MASK_READ) != 0,
                           (operand.actions & ZYDIS_OPERAND_ACTION_MASK_WRITE) != 0};
      if (operand.mem.base == ZYDIS_REGISTER_RIP) memory.displacement += std::int64_t(kPlace + info.length);
      if (is_hidden && memory.base == checker::kRsp && memory.writes) memory.displacement -= memory.bytes;
      accesses.push_back(text_of(memory));
    }
    return accesses;
  }

  /// The decoder may take more registers to be read, and fewer to be overwritten.
  [[nodiscard]] std::string objection_to_registers(const Instruction& ours) const {
    RegisterSet read;
    RegisterSet written;
    for (const ZydisDecodedOperand& operand : is_idle() ? std::span<const ZydisDecodedOperand>{} : operands()) {
      if (operand.type == ZYDIS_OPERAND_TYPE_MEMORY)
        read |= parts_of(operand.mem.base, false) | parts_of(operand.mem.index, false);
      if (operand.type != ZYDIS_OPERAND_TYPE_REGISTER) continue;
      if ((operand.actions & ZYDIS_OPERAND_ACTION_MASK_READ) != 0) read |= parts_of(operand.reg.value, false);
      if ((operand.actions & ZYDIS_OPERAND_ACTION_WRITE) != 0) written |= parts_of(operand.reg.value, true);
    }
    constexpr ZydisAccessedFlagsMask kOfResults =
        ZYDIS_CPUFLAG_CF | ZYDIS_CPUFLAG_PF | ZYDIS_CPUFLAG_ZF | ZYDIS_CPUFLAG_SF | ZYDIS_CPUFLAG_OF;
    const ZydisAccessedFlags& flags = *info.cpu_flags;
    read[checker::kFlags] = (flags.tested & kOfResults) != 0;
    written[checker::kFlags] =
        ((flags.modified | flags.set_0 | flags.set_1 | flags.undefined) & kOfResults) == kOfResults;
    const bool zeroes = std::string_view(ours.mnemonic).find("xor") != std::string_view::npos &&
                        all_[1].type == ZYDIS_OPERAND_TYPE_REGISTER && all_[0].reg.value == all_[1].reg.value;
    if (!zeroes && (read & ~ours.uses).any()) return "a register is read";
    return (ours.overwrites & ~ours.uses & ~written).any() ? "a register is kept" : "";
  }

  std::array<ZydisDecodedOperand, ZYDIS_MAX_OPERAND_COUNT> all_{};
};

/// With each of the eight values of the field that may extend the opcode.
std::vector<std::string> operand_bytes() {
  std::vector<std::string> all{"\x05", "\x04\x25"};
  for (int field = 0; field < 8; ++field) {
    all.push_back({char(0x44 | field << 3), '\x4B', '\xF0'});
    all.push_back({char(0xC0 | field << 3)});
    all.push_back({char(0xC5 | field << 3)});
  }
  return all;
}

/// All that may come before the last byte of an opcode.
std::vector<std::string> openings() {
  std::vector<std::string> all;
  for (const std::string prefixes : {"", "\x66", "\xF2", "\xF3", "\xF0", "\xF0\x66", "\xF2\xF0", "\xF0\xF3", "\x66\xF3",
                                     "\xF3\x66", "\x66\xF2", "\x67", "\x3E"}) {
    for (const char* const rex : {"", "\x48", "\x47"}) {
      for (const char* const escape : {"", "\x0F", "\x0F\x38", "\x0F\x3A"}) all.push_back(prefixes + rex + escape);
    }
  }
  for (int map = 1; map <= 3; ++map) {
    for (const int fields :
         {0x78, 0x79, 0x7A, 0x7B, 0xE8, 0xE9, 0xEA, 0xEB, 0x68, 0x69, 0x6A, 0x6B, 0xF8, 0xF9, 0xFA, 0xFB}) {
      all.push_back({'\xC4', char(0xE0 | map), char(fields)});
      all.push_back({'\x62', char(0xF0 | map), char(fields | 4), '\x08'});
    }
  }
  return all;
}

TEST_CASE("the decoder agrees with Zydis on each instruction that it does not refuse" *
          doctest::test_suite("decoder")) {
  const std::string_view prefixes = "\xF0\xF2\xF3\x66\x67\x64\x65\x26\x2E\x36\x3E";
  std::map<std::string, std::string> objections;
  std::set<std::string> agreed;
  for (const std::string& opening : openings()) {
    const bool may_be_prefix = opening.find_first_of("\x0F\xC4\x62") == std::string::npos;
    for (int opcode = 0; opcode < 256; ++opcode) {
      if (may_be_prefix && (opcode >> 4 == 4 || prefixes.find(char(opcode)) != std::string_view::npos)) continue;
      for (const std::string& operands : operand_bytes()) {
        const std::string bytes = opening + char(opcode) + operands + std::string(ZYDIS_MAX_INSTRUCTION_LENGTH, '\x11');
        // Zydis 4.0 finds a base register here, where the processor has none.
        if (opening.starts_with("\x67\x47") && operands == "\x04\x25") continue;
        const Peer peer(bytes);
        const Instruction ours = peer.is_valid ? checker::decode(bytes, kPlace) : Instruction{};
        if (ours.role == Instruction::Role::unknown) continue;
        const std::string name = ZydisMnemonicGetString(peer.info.mnemonic);
        const std::vector<std::uint8_t> shown(bytes.begin(), bytes.begin() + peer.info.length);
        if (const std::string objection = peer.objection_to(ours); !objection.empty())
          objections.try_emplace(name, fmt::format("{:02x}: {}", fmt::join(shown, ""), objection));
        agreed.insert(name);
      }
    }
  }
  for (const auto& entry : objections) FAIL_CHECK(fmt::format("{}", entry));
  CHECK(agreed.size() > 700);
  for (const char* const name :
       {"cmpxchg16b", "xadd", "bts", "movups", "vmovdqu", "fstp", "pause", "prefetchw", "crc32"})
    CHECK_MESSAGE(agreed.contains(name), name);
}

}  // namespace
}  // namespace lockcheck::tests
// NOLINTEND(modernize-raw-string-literal,performance-inefficient-string-concatenation)
