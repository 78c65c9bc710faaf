// Inserting the hooks into x86-64 assembly in AT&T syntax.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string.hpp>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/isa/instruction.hpp>
#include <lockcheck/checker/front/isa/x86/function_hooks.hpp>
#include <lockcheck/checker/front/isa/x86/layout.hpp>
#include <lockcheck/checker/front/isa/x86/probes.hpp>
#include <lockcheck/checker/front/isa/x86/subscripts.hpp>
#include <lockcheck/checker/front/library/cxx/names.hpp>
#include <sstream>
#include <utility>
#include <vector>

namespace lockcheck::checker {
namespace {

constexpr std::array kPrefixes{"lock", "rep",    "repe",   "repz",  "repne",    "repnz",    "notrack", "bnd",
                               "cs",   "data16", "addr32", "rex64", "xacquire", "xrelease", "ds"};
constexpr std::array kPrefixBytes{0xF0UL, 0xF2UL, 0xF3UL, 0x66UL, 0x2EUL, 0x3EUL, 0x48UL};
constexpr std::array kDataDirectives{".byte", ".word", ".short", ".value", ".long", ".int", ".quad"};
constexpr std::array kDroppedCalls{"__tsan_read", "__tsan_write", "__tsan_unaligned", "__tsan_volatile",
                                   "__tsan_vptr", "__tsan_func_", "__tsan_init"};
/// Of compiled code: these touch no memory, or only return addresses...
constexpr std::array kHarmless{"lea", "ret", "nop", "endbr", "clt", "cqt", "cwt", "cbt"};
/// ...and these need a hook although they name only registers.
constexpr std::array kHarmful{"push",   "pop", "rd",   "wr",    "xb",  "xa", "um",
                              "tpause", "int", "mask", "vmask", "mon", "mw"};
/// These make no number of an address; see address_hashing.hpp...
constexpr std::array kMoving{"mov", "cmov", "set", "j", "call", "push", "pop", "nop", "xchg", "inc", "dec"};
/// ...and nor do these, with a small constant.
constexpr std::array kOffsetting{"add", "sub", "cmp"};
constexpr long kLargestBlankedFrame = 1 << 16;

template <class Words>
bool begins_with_any(std::string_view text, const Words& starts) {
  return std::ranges::any_of(starts, [&](const char* start) { return text.starts_with(start); });
}

template <class Words>
bool is_any(std::string_view text, const Words& words) {
  return std::ranges::find(words, text) != words.end();
}

/// Cuts a line at its semicolons and drops its comments, where they are outside strings.
std::vector<std::string> statements_of(const std::string& line, bool& in_comment) {
  std::vector<std::string> statements(1);
  bool quoted = false;
  for (std::size_t at = 0; at < line.size() && (quoted || in_comment || line[at] != '#'); ++at) {
    if (!quoted && line.compare(at, 2, in_comment ? "*/" : "/*") == 0) {
      in_comment = !in_comment;
      ++at;
      continue;
    }
    if (in_comment) continue;
    if (!quoted && line[at] == ';') {
      statements.emplace_back();
      continue;
    }
    statements.back() += line[at];
    if (line[at] == '"') quoted = !quoted;
    if (quoted && line[at] == '\\' && at + 1 < line.size()) statements.back() += line[++at];
  }
  return statements;
}

std::vector<std::string> list_of(const std::string& operands) {
  std::vector<std::string> items;
  std::istringstream list(operands);
  for (std::string item; std::getline(list, item, ',');) items.push_back(boost::trim_copy(item));
  return items;
}

bool needs_no_hook(const std::string& mnemonic, const std::string& operands) {
  if (mnemonic.starts_with("call")) return !operands.starts_with('*');
  if (mnemonic[0] == 'j') return !operands.starts_with('*') || operands[1] == '%';
  if (begins_with_any(mnemonic, kHarmless)) return true;
  if (begins_with_any(mnemonic, kHarmful)) return operands == "%rbp";
  const auto is_no_memory = [](const std::string& operand) {
    return operand.find_first_of("%$") == 0 && operand.find(':') == std::string::npos && !operand.starts_with("%y") &&
           !operand.starts_with("%z");
  };
  return !operands.empty() && std::ranges::all_of(list_of(operands), is_no_memory);
}

/// Whether the instruction needs a hook for the sake of its values, even if they are all in registers. It may hash an
/// address, or overflow the stack.
bool has_telling_values(const std::string& mnemonic, const std::string& operands) {
  constexpr std::size_t kDigitsOfOffset = 7;
  const std::vector<std::string> parts = list_of(operands);
  if (parts.empty()) return false;
  const bool has_constant = parts[0].starts_with('$');
  if (parts.back() == "%rsp") {
    const bool shrinks_frame = has_constant && parts[0][1] != '-';
    return mnemonic == "subq" || (mnemonic == "addq" && !shrinks_frame) || (mnemonic == "movq" && parts[0] != "%rbp");
  }
  if (mnemonic.starts_with("lea")) return parts.size() > 2;  // it has an index
  if (parts.size() == 2 && parts[0] == parts[1] && begins_with_any(mnemonic, std::array{"xor", "test"})) return false;
  const bool has_offset = has_constant && parts[0].size() <= 1 + kDigitsOfOffset;
  return mnemonic.starts_with("popcnt") ||
         !(begins_with_any(mnemonic, kMoving) || (has_offset && begins_with_any(mnemonic, kOffsetting)));
}

/// How many bytes the instruction adds to the stack frame; 0 unless that is all that it does.
long frame_growth(const std::string& mnemonic, const std::string& operands) {
  if ((mnemonic != "subq" && mnemonic != "addq") || !operands.starts_with('$') || !operands.ends_with(", %rsp"))
    return 0;
  const long bytes = std::strtol(operands.c_str() + 1, nullptr, 0) * (mnemonic == "subq" ? 1 : -1);
  return bytes > 0 && bytes % 8 == 0 && bytes <= kLargestBlankedFrame ? bytes : 0;
}

/// By its mangled name. The library's own objects free their memory as they end, so a later use is noticed anyway.
bool is_users_destructor(const std::string& function) {
  return begins_with_any(function, std::array{"_ZN", "_ZZ"}) &&
         (function.ends_with("D1Ev") || function.ends_with("D2Ev")) && !is_among(&LibraryNames::namespaces, function);
}

class Rewriter {
 public:
  explicit Rewriter(Hooking hooking) : hooking_(hooking) {}

  void line(const std::string& text) {
    const std::string bare = boost::trim_copy(text);
    if (bare == "#APP" || bare == "# Start of file scope inline assembly") inline_ = true;
    if (bare == "#NO_APP" || bare == "# End of file scope inline assembly") inline_ = false;
    for (std::string& statement : statements_of(bare, in_comment_)) take(std::move(statement));
  }

  std::string finish() {
    out_ += layout_.at_end();
    out_ += fmt::format(".text\n.weak {0}\n{0}: jmp {1}@PLT\n", kUnhookedEntry, kUnhookedHook);
    return out_ +
           fmt::format(".data\n.balign 8\n.weak {0}, {0}_here\n.hidden {0}_here\n{0}:\n{0}_here: .fill 8, 1, {1}\n",
                       kBlankWord, int(std::uint8_t(kBlankStack)));
  }

 private:
  void take(std::string statement) {
    boost::trim(statement);
    const std::size_t end = std::min(statement.find_first_of(" \t:"), statement.size());
    if (statement.empty()) return;
    if (statement[end] == ':') {
      reach(statement.substr(0, end));
      (prefixes_.empty() ? out_ : prefixes_) += statement.substr(0, end + 1) + '\n';
      return take(statement.substr(end + 1));
    }
    const std::string word = boost::to_lower_copy(statement.substr(0, end));
    const std::string operands = boost::trim_copy(statement.substr(end));
    const bool is_data = inline_ && is_any(word, kDataDirectives);
    bool is_replaced = false;
    if (word[0] == '.') out_ += layout_.before_directive(word, list_of(operands), is_replaced);
    if (word[0] == '.') follow_section(word, operands);
    if (is_replaced) return;
    if (!in_code_ || (word[0] == '.' && !is_data) || operands.starts_with('=')) {
      out_ += statement + '\n';
    } else if (is_data ? holds_only_prefixes(word, operands) : is_any(word, kPrefixes) && operands.empty()) {
      prefixes_ += statement + '\n';
    } else {
      instruction(statement, word, operands);
    }
  }

  void reach(const std::string& label) {
    probes_.reach(label);
    labels_.insert(label);
    out_ += layout_.before_label(label);
    if (!layout_.is_function(label)) return;
    is_in_destructor_ = !hooking_.is_optimised && is_users_destructor(label);
    this_slot_.clear();
  }

  /// An unoptimised destructor keeps `this` in its frame. The call comes before anything else can write below the stack
  /// pointer, where that slot may lie by now.
  void watch_destructor(const std::string& mnemonic, const std::string& operands) {
    constexpr std::string_view kThis = "%rdi, ";
    if (this_slot_.empty() && mnemonic == "movq" && operands.starts_with(kThis))
      this_slot_ = operands.substr(kThis.size());
    if (this_slot_.empty() || (mnemonic != "leave" && mnemonic != "popq")) return;
    out_ += fmt::format("movq {}, %rdi\ncall {}@PLT\n", this_slot_, kDestroyedHook);
    is_in_destructor_ = false;
  }

  static bool holds_only_prefixes(const std::string& directive, const std::string& operands) {
    return directive == ".byte" && std::ranges::all_of(list_of(operands), [](const std::string& byte) {
             return std::ranges::count(kPrefixBytes, std::strtoul(byte.c_str(), nullptr, 0)) > 0;
           });
  }

  void instruction(const std::string& statement, const std::string& mnemonic, const std::string& operands) {
    const std::string whole = std::exchange(prefixes_, {}) + statement + '\n';
    if (!inline_ && mnemonic.starts_with("call") && begins_with_any(operands, kDroppedCalls)) return;
    if (!inline_ && mnemonic == "jmp" && begins_with_any(operands, kDroppedCalls)) {
      out_ += "ret\n";
      return;
    }
    if (mnemonic == "call" && is_any(operands.substr(0, operands.find('@')), kHooks)) {
      out_ += whole;
      return;
    }
    // GCC sets the floating-point flags aside during an atomic +=. They are the checker's, and no part of a state.
    holds_flags_ = (holds_flags_ || (!inline_ && mnemonic == "fnstenv")) && !operands.starts_with("__atomic_feraise");
    if (holds_flags_ && is_any(mnemonic, std::array{"fnstenv", "fnclex", "fnstsw", "fldenv", "stmxcsr", "ldmxcsr"}))
      return;
    if (is_in_destructor_ && !inline_) watch_destructor(mnemonic, operands);
    if ((hooking_.is_optimised || hooking_.is_program) && !inline_ && mnemonic[0] == 'j' && labels_.contains(operands))
      out_ += fmt::format("call {}@PLT\n", kLoopHook);
    if (const std::string probe = probes_.before(mnemonic, list_of(operands)); !probe.empty() && !inline_)
      out_ += fmt::format("call {}@PLT\n{}\ncall {}@PLT\n", kBeforeHook, probe, kAfterHook);
    // The linker knows the sequence that finds a thread_local only as it stands.
    const bool finds_thread_local = boost::icontains(operands, "@tls") || operands.starts_with("__tls_get_addr");
    // Clang makes a frame of one word by pushing whatever is in a register.
    const bool makes_word = in_prologue_ && mnemonic == "pushq" && operands == "%rax";
    in_prologue_ = operands == "%rsp, %rbp" || (in_prologue_ && mnemonic == "pushq");
    const bool is_telling = has_telling_values(mnemonic, operands);
    if (const long bytes = inline_ ? 0 : makes_word ? 8 : frame_growth(mnemonic, operands)) {
      out_ += fmt::format(".rept {}\npushq {}_here(%rip)\n.endr\n", bytes / 8, kBlankWord);
    } else if (!inline_ && !finds_thread_local && mnemonic.starts_with("call") && needs_no_hook(mnemonic, operands)) {
      out_ += whole + "nop\n";  // or one that does not come back could seem to return into the next function
    } else if (finds_thread_local || (!inline_ && !is_telling && needs_no_hook(mnemonic, operands))) {
      out_ += whole;
    } else {
      out_ += fmt::format("call {}@PLT\n{}call {}@PLT\n", inline_ ? kBeforeInlineHook : kBeforeHook, whole, kAfterHook);
    }
  }

  void follow_section(const std::string& directive, const std::string& operands) {
    if (directive == ".previous") return std::swap(in_code_, was_in_code_);
    if (directive == ".popsection" && !pushed_.empty()) {
      in_code_ = pushed_.back();
      return pushed_.pop_back();
    }
    if (directive == ".pushsection") pushed_.push_back(in_code_);
    if (!is_any(directive, std::array{".text", ".data", ".bss", ".section", ".pushsection"})) return;
    const std::vector<std::string> parts = list_of(operands);
    was_in_code_ = in_code_;
    in_code_ = directive == ".text" || operands.starts_with(".text") ||
               (parts.size() > 1 && parts[1].find('x') != std::string::npos);
  }

  Hooking hooking_;
  std::string out_;
  AssemblyLayout layout_;
  std::set<std::string> labels_;
  bool is_in_destructor_ = false;
  std::string this_slot_;
  bool holds_flags_ = false;
  std::string prefixes_;  ///< written as statements of their own, as in "lock; xadd"
  Probes probes_;
  bool inline_ = false;
  bool in_comment_ = false;
  bool in_prologue_ = false;
  bool in_code_ = true;
  bool was_in_code_ = true;
  std::vector<bool> pushed_;
};

}  // namespace

std::vector<std::string> flags_for_hooks(bool is_optimised, bool is_clang, int major_version) {
  std::vector<std::string> flags{"-mno-red-zone", "-mprefer-vector-width=128", "-fcf-protection=none"};
  if (!is_clang && major_version >= 12)
    flags.insert(flags.end(), {"-mmove-max=128", "-mstore-max=128"});  // no wide copies
  if (!is_clang || major_version >= 19)
    flags.emplace_back("-mtls-dialect=gnu");  // some distributions have another default
  if (is_optimised) flags.emplace_back("-mno-omit-leaf-frame-pointer");
  return flags;
}

std::string_view switched_off_hook() { return {"\x0F\x1F\x44\0\0", 5}; }

std::string with_hooks(const std::string& assembly, Hooking hooking) {
  Rewriter rewriter(hooking);
  std::vector<std::string> lines;
  std::istringstream text(assembly);
  for (std::string line; std::getline(text, line);) lines.push_back(std::move(line));
  if (assembly.find("__ubsan_") != std::string::npos) make_subscripts_strict(lines);
  if (hooking.is_program) lines = with_function_hooks(lines);
  for (const std::string& line : lines) rewriter.line(line);
  return rewriter.finish();
}

}  // namespace lockcheck::checker
