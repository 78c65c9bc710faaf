#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/isa/x86/function_hooks.hpp>
#include <lockcheck/checker/terms/dialect_names.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

/// A line of the compiler's own, without its blanks and its comment.
struct CompiledLine {
  explicit CompiledLine(std::string_view line) {
    line = line.substr(0, line.find('#'));
    line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
    word = line.substr(0, line.find_first_of(" \t"));
    std::ranges::copy_if(line.substr(word.size()), std::back_inserter(operands),
                         [](char letter) { return letter != ' ' && letter != '\t'; });
  }

  [[nodiscard]] bool ends_frame() const { return word == "leave" || (word == "popq" && operands == "%rbp"); }
  [[nodiscard]] bool shrinks_frame() const { return word == "popq" || operands.ends_with(",%rsp"); }
  /// Whether it is only for the debugger: no code, and no label that code jumps to.
  [[nodiscard]] bool is_remark() const {
    return word.empty() || word == ".loc" || word.starts_with(".cfi") || word.starts_with(".Ltmp") ||
           word.starts_with(".LVL") || word.starts_with(".LBE");
  }

  std::string_view word;
  std::string operands;
};

std::string call_of(std::string_view function) { return fmt::format("call {}@PLT", function); }

std::string stand_in_for(std::string_view name) { return std::string(dialect::kReplaced) + std::string(name); }

/// The last line is the end of a frame. The call goes before all that gives up a part of that frame.
void call_before_epilogue(std::string_view hook, std::vector<std::string>& lines) {
  auto first = lines.end() - 1;
  for (auto line = first; line != lines.begin();) {
    const CompiledLine earlier(*--line);
    if (!earlier.is_remark() && !earlier.shrinks_frame()) break;
    if (!earlier.is_remark()) first = line;
  }
  lines.insert(first, call_of(hook));
}

}  // namespace

std::vector<std::string> with_function_hooks(const std::vector<std::string>& lines) {
  std::vector<std::string> out;
  std::set<std::string, std::less<>> functions;
  std::string_view function;
  bool is_inline = false;
  for (const std::string& text : lines) {
    out.push_back(text);
    is_inline = text.ends_with("#APP") || (is_inline && !text.ends_with("#NO_APP"));
    if (is_inline) continue;
    const CompiledLine line(text);
    const std::string_view label = line.word.substr(0, line.word.size() - 1);
    if (line.word == ".type" && line.operands.ends_with(",@function")) {
      functions.insert(line.operands.substr(0, line.operands.find(',')));
    } else if (line.word.ends_with(':') && functions.contains(label)) {
      function = dialect::plain_name(label);
      if (dialect::is_replaced(function)) out.push_back(fmt::format("jmp {}@PLT", stand_in_for(function)));
    } else if (line.word.starts_with("call")) {
      const std::string_view callee = dialect::plain_name(line.operands);
      if (dialect::is_replaced(callee)) out.back() = call_of(stand_in_for(callee));
    } else if (line.word == "movq" && line.operands == "%rsp,%rbp" && dialect::is_atomic(function)) {
      out.push_back(call_of(kOpenBlockHook));
    } else if (line.ends_frame() && (function == "main" || dialect::is_atomic(function))) {
      call_before_epilogue(function == "main" ? kMainReturnsHook : kCloseBlockHook, out);
    }
  }
  return out;
}

}  // namespace lockcheck::checker
