#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <lockcheck/checker/plain/assembly.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <map>
#include <sstream>

namespace lockcheck::checker {
namespace {

/// Every atomic operation has become a call, so any of these in compiled code came from an intrinsic.
constexpr std::array kNeverCompiled{"lock",   "mfence",   "sfence", "lfence", "movnt",   "vmovnt", "xbegin", "xend",
                                    "xabort", "syscall",  "rdrand", "rdseed", "rdpid",   "rdtscp", "cpuid",  "monitor",
                                    "mwait",  "umonitor", "umwait", "tpause", "cmpxchg", "xadd"};

/// What inline assembly may do, if it names only registers and constants.
constexpr std::array kRegisterOnly{"mov",   "add",   "sub", "and",  "or",   "xor", "not", "neg", "inc",   "dec",
                                   "shl",   "shr",   "sar", "sal",  "rol",  "ror", "bsf", "bsr", "bswap", "popcnt",
                                   "lzcnt", "tzcnt", "cmp", "test", "imul", "nop", "jnz", "jne", "jz",    "je"};

/// Keeps every general register but the two that rdtsc sets, and steps over the red zone.
constexpr const char* kCallForTicks =
    "lea -128(%rsp),%rsp; pushf; push %rcx; push %rsi; push %rdi; push %r8; push %r9; push %r10; push %r11;"
    "call lockcheck_ticks@PLT; mov %rax,%rdx; shr $32,%rdx; mov %eax,%eax;"
    "pop %r11; pop %r10; pop %r9; pop %r8; pop %rdi; pop %rsi; pop %rcx; popf; lea 128(%rsp),%rsp";

std::string trimmed(std::string text) {
  text.erase(0, text.find_first_not_of(" \t"));
  text.erase(text.find_last_not_of(" \t") + 1);
  std::ranges::replace(text, '\t', ' ');
  return text;
}

bool is_register_only(const std::string& mnemonic, const std::string& operands) {
  const auto matches = [&](std::string_view base) {
    return mnemonic == base || (mnemonic.size() == base.size() + 1 && mnemonic.starts_with(base) &&
                                std::string_view("bwlq").find(mnemonic.back()) != std::string_view::npos);
  };
  if (!std::ranges::any_of(kRegisterOnly, matches) || operands.find_first_of("(:") != std::string::npos) return false;
  std::istringstream list(operands);
  for (std::string operand; mnemonic[0] != 'j' && std::getline(list, operand, ',');) {
    if (trimmed(operand).find_first_of("%$") != 0) return false;
  }
  return true;
}

class Screen {
 public:
  std::string line(const std::string& text) {
    const std::string bare = trimmed(text);
    if (bare == "#APP" || bare == "#NO_APP") inline_ = bare == "#APP";
    if (bare.starts_with(".file") || bare.starts_with(".loc ")) return note_place(bare), text;
    if (bare.empty() || bare[0] == '#' || (!inline_ && (bare[0] == '.' || text[0] != '\t'))) return text;
    std::string screened;
    const std::string code = bare.substr(0, bare.find('#'));
    std::istringstream statements(code);
    for (std::string statement; std::getline(statements, statement, ';');)
      screened += instruction(trimmed(statement), code) + ";";
    return screened;
  }

 private:
  std::string instruction(const std::string& text, const std::string& whole_line) {
    const std::size_t space = std::min(text.find(' '), text.size());
    std::string mnemonic = text.substr(0, space);
    std::ranges::transform(mnemonic, mnemonic.begin(),
                           [](char letter) { return char(std::tolower(std::uint8_t(letter))); });
    const std::string operands = trimmed(text.substr(space));
    if (mnemonic.ends_with(':')) return text.substr(0, space) + instruction(operands, whole_line);
    // A lone "rep" is half of the old spelling of pause; any string instruction after it is refused in its turn.
    if (mnemonic.empty() || mnemonic == "pause" ||
        (mnemonic == "rep" && (operands == "nop" || (inline_ && operands.empty()))))
      return "";
    if (mnemonic == "rdtsc") return kCallForTicks;
    const bool is_harmless_directive = mnemonic == ".globl" || mnemonic == ".p2align" || mnemonic == ".align";
    const bool allowed =
        inline_ ? is_harmless_directive || is_register_only(mnemonic, operands)
                : std::ranges::none_of(kNeverCompiled, [&](const char* bad) { return mnemonic.starts_with(bad); });
    if (allowed) return text;
    throw InputError(fmt::format("cannot model the {} '{}'{}; use std::atomic or the __atomic builtins",
                                 inline_ ? "inline assembly" : "instruction", trimmed(whole_line), place_));
  }

  void note_place(const std::string& directive) {
    std::istringstream words(directive);
    std::string name;
    int file = 0;
    int line = 0;
    words >> name >> file;
    if (name == ".loc" && words >> line) {
      place_ = fmt::format(" at {}:{}", files_[file], line);
    } else if (const std::size_t close = directive.rfind('"'); close != std::string::npos && close > 0) {
      const std::size_t open = directive.find_last_of("\"/", close - 1);
      files_[file] = directive.substr(open + 1, close - open - 1);
    }
  }

  bool inline_ = false;
  std::map<int, std::string> files_;
  std::string place_;
};

}  // namespace

std::string screen_assembly(const std::string& assembly) {
  Screen screen;
  std::string result;
  std::istringstream lines(assembly);
  for (std::string line; std::getline(lines, line);) result += screen.line(line) + '\n';
  return result;
}

}  // namespace lockcheck::checker
