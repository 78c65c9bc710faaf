#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <lockcheck/checker/front/clients/bitcode.hpp>
#include <regex>
#include <set>
#include <sstream>
#include <utility>

namespace lockcheck::checker {
namespace {

/// The pass has no hooks for a maximum, a minimum or a sum of floating-point numbers. Left alone, each would become a
/// locked instruction, which orders more than the code has asked for. So it becomes a call; see library/atomics.cpp.
/// Adds the hook's declaration to `declarations`.
std::string as_call(const std::string& line, int number, std::set<std::string>& declarations) {
  static const std::regex kModify(
      R"(\s*(%\S+) = atomicrmw (?:volatile )?(\w+) (.+), (i8|i16|i32|i64|float|double) (\S+) (\w+)(?:, align \d+)?(, !dbg !\d+)?.*)");
  constexpr std::array kOrders{"monotonic", "", "acquire", "release", "acq_rel", "seq_cst"};
  std::smatch found;
  const auto* const order =
      std::regex_match(line, found, kModify) ? std::ranges::find(kOrders, found.str(6)) : kOrders.end();
  if (order == kOrders.end()) {
    declarations.insert("declare void @lockcheck_atomic_of_other_kind()");
    return "call void @lockcheck_atomic_of_other_kind()" + line.substr(std::min(line.find(", !dbg"), line.size())) +
           '\n' + line;
  }
  const std::string type = found[4];
  const std::string bits = type == "float" ? "i32" : type == "double" ? "i64" : type;
  const std::string hook = fmt::format("@lockcheck_atomic{}_{}", bits.substr(1), found.str(2));
  declarations.insert(fmt::format("declare {0} {1}(i64, {0} zeroext, i32)", bits, hook));
  return fmt::format(
      "%lockcheck.address{0} = ptrtoint {1} to i64{8}\n"
      "%lockcheck.operand{0} = bitcast {2} {3} to {4}{8}\n"
      "%lockcheck.old{0} = call {4} {5}(i64 %lockcheck.address{0}, {4} zeroext %lockcheck.operand{0}, i32 {6}){8}\n"
      "{7} = bitcast {4} %lockcheck.old{0} to {2}{8}",
      number, found.str(3), type, found.str(5), bits, hook, order - kOrders.begin(), found.str(1), found.str(7));
}

}  // namespace

std::string with_every_atomic_hooked(const std::string& bitcode) {
  std::string out;
  std::set<std::string> declarations;
  bool is_replaced = false;
  int calls = 0;
  std::istringstream lines(bitcode);
  for (std::string line; std::getline(lines, line);) {
    const bool is_instruction = line.starts_with("  %");
    const auto is = [&](const char* operation) {
      return is_instruction && line.compare(line.find(' ', 2), std::strlen(operation), operation) == 0;
    };
    // The pass puts a hook in place of an atomic load, and leaves the load for the optimiser to drop. It would be seen
    // as a plain one. Values are numbered without gaps, so something must take its place.
    if (is(" = load atomic ") && std::exchange(is_replaced, false))
      line = line.substr(0, line.find('=')) + "= add i8 0, 0";
    if (is(" = call "))
      is_replaced = line.find("@__tsan_atomic") != std::string::npos && line.find("_load(") != std::string::npos;
    out += (is(" = atomicrmw ") ? as_call(line, calls++, declarations) : line) + '\n';
  }
  for (const std::string& declaration : declarations) out += declaration + '\n';
  return out;
}

}  // namespace lockcheck::checker
