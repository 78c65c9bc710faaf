#include <fmt/format.h>

#include <lockcheck/checker/front/isa/x86/probes.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

std::string probe(Probe kind, const std::string& whole) { return fmt::format("rolq ${}, {}", int(kind), whole); }

/// "%rax", and whether the operand is a part of it with 8 or 16 bits. Compilers narrow in these four.
std::pair<std::string, bool> register_named(const std::string& operand) {
  for (const char letter : {'a', 'b', 'c', 'd'}) {
    const std::string whole{'%', 'r', letter, 'x'};
    if (operand == whole || operand == std::string{'%', 'e', letter, 'x'}) return {whole, false};
    for (const char part : {'x', 'l', 'h'}) {
      if (operand == std::string{'%', letter, part}) return {whole, true};
    }
  }
  return {};
}

bool reads_tag(const std::string& mnemonic, const std::string& source) {
  return (mnemonic.starts_with("test") || mnemonic.starts_with("and")) && source.size() == 2 && source >= "$0" &&
         source <= "$7";
}

/// It sets or clears some bits of a register, which is still a word afterwards.
bool edits_bits(const std::string& mnemonic, const std::string& source) {
  return (mnemonic.starts_with("and") || mnemonic.starts_with("or") || mnemonic.starts_with("xor")) &&
         source.starts_with('$') && !reads_tag(mnemonic, source);
}

}  // namespace

std::string Probes::before(const std::string& mnemonic, const Operands& operands) {
  if (mnemonic == "leave" || (mnemonic == "popq" && operands == Operands{"%rbp"})) return at_return();
  if (mnemonic == "pushq" && operands == Operands{"%rbp"}) makes_bool_ = false;
  makes_bool_ = makes_bool_ || mnemonic.starts_with("set");
  if (operands.empty()) return {};
  if (mnemonic[0] == 'j') {
    arriving_[operands.front()].insert(words_.begin(), words_.end());
    if (mnemonic == "jmp") words_.clear();
    return {};
  }
  if (mnemonic.starts_with("call")) {
    words_ = {"%rax"};
    has_narrow_result_ = false;
    return {};
  }
  const std::string cut = word_cut_by(mnemonic, operands);
  follow_write(mnemonic, operands);
  return cut.empty() ? "" : probe(Probe::narrowing, cut);
}

std::string Probes::at_return() {
  if (std::exchange(has_narrow_result_, false) && !words_.contains("%rax")) return probe(Probe::narrow_result, "%rax");
  return makes_bool_ ? probe(Probe::bool_result, "%rax") : "";
}

std::string Probes::word_cut_by(const std::string& mnemonic, Operands operands) const {
  const bool zeroes = mnemonic.starts_with("xor") && operands.front() == operands.back();
  if (zeroes || reads_tag(mnemonic, operands.front()) || edits_bits(mnemonic, operands.front())) return {};
  if (mnemonic.starts_with("mov") || mnemonic.starts_with("set")) operands.pop_back();  // it is only written
  for (const std::string& operand : operands) {
    if (const auto [whole, is_narrow] = register_named(operand); is_narrow && words_.contains(whole)) return whole;
  }
  return {};
}

void Probes::follow_write(const std::string& mnemonic, const Operands& operands) {
  if (mnemonic.starts_with("test") || mnemonic.starts_with("cmp") || edits_bits(mnemonic, operands.front())) return;
  const auto [source, is_source_narrow] = register_named(operands.front());
  const auto [target, is_target_narrow] = register_named(operands.back());
  if (is_target_narrow) {
    if (target == "%rax") has_narrow_result_ = true;
    words_.erase(target);
  } else if (!target.empty() && (mnemonic.starts_with("mov") || mnemonic.starts_with("lea"))) {
    const bool is_loaded =
        operands.front().ends_with(')') && (mnemonic == "movq" || mnemonic == "movl" || mnemonic == "leaq");
    const bool is_word = is_loaded || (words_.contains(source) && !is_source_narrow);
    if (target == "%rax") has_narrow_result_ = false;
    words_.erase(target);
    if (is_word) words_.insert(target);
  }
}

}  // namespace lockcheck::checker
