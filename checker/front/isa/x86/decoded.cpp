#include <capstone/capstone.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <lockcheck/checker/front/isa/x86/decoded.hpp>
#include <lockcheck/checker/front/isa/x86/registers.hpp>
#include <span>

namespace lockcheck::checker {
namespace {

using OperandKind = Operand::Kind;

constexpr std::size_t kLongestInstruction = 15;

class Capstone {
 public:
  Capstone() {
    if (cs_open(CS_ARCH_X86, CS_MODE_64, &handle_) != CS_ERR_OK) throw std::bad_alloc();
    cs_option(handle_, CS_OPT_DETAIL, CS_OPT_ON);
    found_ = cs_malloc(handle_);
  }
  Capstone(const Capstone&) = delete;
  Capstone& operator=(const Capstone&) = delete;
  ~Capstone() {
    cs_free(found_, 1);
    cs_close(&handle_);
  }

  void write_as_gnu_does() const { cs_option(handle_, CS_OPT_SYNTAX, CS_OPT_SYNTAX_ATT); }
  [[nodiscard]] const char* name_of(const cs_insn& found) const { return cs_insn_name(handle_, found.id); }

  /// Null if the bytes are no instruction. The result lasts until the next call.
  const cs_insn* read(std::string_view bytes, std::uint64_t address) {
    const auto* start = reinterpret_cast<const std::uint8_t*>(bytes.data());
    std::size_t size = bytes.size();
    return cs_disasm_iter(handle_, &start, &size, &address, found_) ? found_ : nullptr;
  }

 private:
  csh handle_ = 0;
  cs_insn* found_ = nullptr;
};

Operand register_operand(x86_reg reg) {
  constexpr std::array<std::array<x86_reg, 4>, kR8> kOldest{{{X86_REG_AL, X86_REG_AX, X86_REG_EAX, X86_REG_RAX},
                                                             {X86_REG_CL, X86_REG_CX, X86_REG_ECX, X86_REG_RCX},
                                                             {X86_REG_DL, X86_REG_DX, X86_REG_EDX, X86_REG_RDX},
                                                             {X86_REG_BL, X86_REG_BX, X86_REG_EBX, X86_REG_RBX},
                                                             {X86_REG_SPL, X86_REG_SP, X86_REG_ESP, X86_REG_RSP},
                                                             {X86_REG_BPL, X86_REG_BP, X86_REG_EBP, X86_REG_RBP},
                                                             {X86_REG_SIL, X86_REG_SI, X86_REG_ESI, X86_REG_RSI},
                                                             {X86_REG_DIL, X86_REG_DI, X86_REG_EDI, X86_REG_RDI}}};
  constexpr std::array kEighth{X86_REG_R8B, X86_REG_R8W, X86_REG_R8D, X86_REG_R8};
  constexpr std::array kHighBytes{X86_REG_AH, X86_REG_CH, X86_REG_DH, X86_REG_BH};
  for (int number = 0; number < kRegisters; ++number) {
    for (std::size_t size = 0; size < kEighth.size(); ++size) {
      if (reg == (number < kR8 ? int(kOldest[number][size]) : kEighth[size] + number - kR8))
        return {OperandKind::general, 1 << size, number};
    }
    if (number < kRsp && reg == kHighBytes[number]) return {OperandKind::general, 1, number, true};
    if (reg == X86_REG_XMM0 + number) return {OperandKind::vector, sizeof(Registers::vector[0]), number};
  }
  return {reg >= X86_REG_ST0 && reg <= X86_REG_ST7 ? OperandKind::x87 : OperandKind::exotic};
}

Operand operand_of(const cs_x86_op& operand, const cs_insn& found) {
  if (operand.type == X86_OP_REG) return register_operand(operand.reg);
  if (operand.type == X86_OP_IMM)
    return {.kind = OperandKind::immediate, .bytes = operand.size, .value = std::uint64_t(operand.imm)};
  const Operand index = register_operand(operand.mem.index);
  const bool has_no_index = operand.mem.index == X86_REG_INVALID || operand.mem.index == X86_REG_RIZ;
  if (index.kind != OperandKind::general && !has_no_index) return {};
  MemoryOperand memory{.base = register_operand(operand.mem.base).number,
                       .index = index.number,
                       .scale = has_no_index ? 0 : operand.mem.scale,
                       .displacement = operand.mem.disp};
  if (operand.mem.base == X86_REG_RIP) memory.displacement += std::int64_t(found.address + found.size);
  return {.kind = OperandKind::memory, .bytes = operand.size, .memory = memory};
}

std::span<const cs_x86_op> operands_of(const cs_insn& found) {
  return {found.detail->x86.operands, found.detail->x86.op_count};
}

/// Capstone misreads many mixtures of prefixes. So it gets only those that choose the opcode or the size of the
/// operands, in the usual order. Empty for a mixture that it would still misread, and that no compiler writes.
std::string with_fewest_prefixes(std::string_view prefixes, std::string_view rest, bool is_locked) {
  constexpr unsigned kRoundsOrBroadcasts = 0x10;
  const auto byte_at = [&](std::size_t at) -> unsigned { return at < rest.size() ? std::uint8_t(rest[at]) : 0; };
  const bool has_rex = (byte_at(0) & 0xF0U) == 0x40;
  const bool is_wide = has_rex && (byte_at(0) & 8U) != 0;
  const unsigned opcode = byte_at(has_rex ? 1 : 0);
  const unsigned second = byte_at(has_rex ? 2 : 1);
  const bool is_escaped = opcode == 0x0F && !is_locked;  // only there do prefixes choose the opcode, and in `pause`
  const std::size_t repeat =
      is_escaped || (opcode == 0x90) ? prefixes.find_last_of("\xF2\xF3") : std::string_view::npos;
  const bool is_on_integers = !is_escaped || second == 0xB8 || second == 0xBC || second == 0xBD ||
                              (second == 0x38 && byte_at(has_rex ? 3 : 2) >= 0xF0 && byte_at(has_rex ? 3 : 2) <= 0xF1);
  const bool is_short = prefixes.find('\x66') != std::string_view::npos && !(is_on_integers && is_wide);
  if (is_short && repeat != std::string_view::npos &&
      (!is_on_integers || (prefixes[repeat] == '\xF2' && second != 0x38)))
    return "";
  if (is_short && (opcode == 0x63 || opcode == 0xE8 || opcode == 0xE9 || (is_escaped && (second & 0xF0U) == 0x80)))
    return "";
  if (opcode == 0x90 && has_rex && repeat != std::string_view::npos) return "";
  if (opcode == 0x62 && (byte_at(3) & kRoundsOrBroadcasts) != 0) return "";
  return std::string(is_short ? 1 : 0, '\x66') +
         std::string(repeat == std::string_view::npos ? "" : prefixes.substr(repeat, 1)) + std::string(rest);
}

}  // namespace

Decoded::Decoded(std::string_view bytes, Address address) {
  constexpr std::string_view kPrefixes = "\xF0\xF2\xF3\x66\x67\x64\x65\x26\x2E\x36\x3E";
  bytes = bytes.substr(0, kLongestInstruction);
  const std::string_view prefixes = bytes.substr(0, bytes.find_first_not_of(kPrefixes));
  const auto is_there = [&](char prefix) { return prefixes.find(prefix) != std::string_view::npos; };
  is_locked = is_there('\xF0');
  is_repeated = is_there('\xF2') || is_there('\xF3');
  segment = is_there('\x65') ? Segment::gs : is_there('\x64') ? Segment::fs : Segment::flat;
  const std::string fewest = with_fewest_prefixes(prefixes, bytes.substr(prefixes.size()), is_locked);
  has_size_prefix = fewest.starts_with('\x66');

  Capstone capstone;
  const std::size_t dropped = bytes.size() - fewest.size();
  const cs_insn* const found = capstone.read(fewest, address + dropped);
  if (found == nullptr || capstone.name_of(*found) == nullptr) return;
  // No address of the checker's fits in 32 bits. The linker pads a call with this prefix.
  if (is_there('\x67') && found->id != X86_INS_LEA && found->id != X86_INS_NOP && fewest[0] != '\xE8') return;
  name = capstone.name_of(*found);
  length = int(dropped + found->size);
  for (const cs_x86_op& operand : operands_of(*found)) operands.push_back(operand_of(operand, *found));
}

bool Decoded::is(std::string_view names) const {
  for (std::size_t start = 0, end = 0; start < names.size(); start = end + 1) {
    end = std::min(names.find(' ', start), names.size());
    const std::string_view one = names.substr(start, end - start);
    if (one.ends_with('*') ? std::string_view(name).starts_with(one.substr(0, one.size() - 1)) : one == name)
      return true;
  }
  return false;
}

bool Decoded::has(OperandKind kind) const { return std::ranges::count(operands, kind, &Operand::kind) > 0; }

std::string disassemble(std::string_view bytes, Address address) {
  constexpr std::size_t kBytesShown = 4;
  Capstone capstone;
  capstone.write_as_gnu_does();
  const cs_insn* const found = capstone.read(bytes.substr(0, kLongestInstruction), address);
  if (found != nullptr) return found->mnemonic + std::string(found->op_str[0] == '\0' ? "" : " ") + found->op_str;
  const std::vector<std::uint8_t> first(bytes.begin(), bytes.begin() + std::min(bytes.size(), kBytesShown));
  return fmt::format(".byte {:#04x}, ...", fmt::join(first, ", "));
}

std::set<std::uint64_t> constants_in([[maybe_unused]] std::string_view code) {
  std::set<std::uint64_t> numbers;
#if defined(__x86_64__)
  for (Capstone capstone; !code.empty();) {
    const cs_insn* const found = capstone.read(code, 0);
    code.remove_prefix(found == nullptr ? 1 : found->size);
    if (found == nullptr || found->detail->x86.encoding.imm_size == 0) continue;
    const std::span groups(found->detail->groups, found->detail->groups_count);
    const auto operands = operands_of(*found);
    const auto constant = std::ranges::find(operands, X86_OP_IMM, &cs_x86_op::type);
    if (constant != operands.end() && std::ranges::count(groups, CS_GRP_BRANCH_RELATIVE) == 0)
      numbers.insert(std::uint64_t(constant->imm));
  }
#endif
  return numbers;
}

}  // namespace lockcheck::checker
