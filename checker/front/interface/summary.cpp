#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <lockcheck/checker/front/interface/summary.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

std::string text_of(const std::string& name, const Call& call) {
  return fmt::format("{}({})", name, fmt::join(call.shown, ", "));
}

bool is_same(const Function& one, const Function& other) {
  const auto identity = [](const Parameter& parameter) { return parameter.type.identity; };
  return one.full_name == other.full_name &&
         std::ranges::equal(one.parameters, other.parameters, {}, identity, identity);
}

/// The flag that would call the function, by its name. Empty if that says nothing.
std::string flag_for(const Function& function) {
  const Meaning meaning = meaning_of(function.name);
  if (meaning.kind == Meaning::none || meaning.kind == Meaning::destroys || is_query(function.name)) return "";
  const bool leaves = meaning.kind == Meaning::leaves || meaning.kind == Meaning::validates;
  const Duty duty =
      meaning.kind == Meaning::initialises ? Duty::init : duty_of(pick_by_name(function, meaning), leaves);
  return std::string("--") + kDutyFlags[std::size_t(duty)];
}

}  // namespace

Checked summary_of(const Reading& reading, const CallPlan& plan) {
  Checked checked{reading.type              ? reading.type->spelling()
                  : !plan.lock              ? ""
                  : plan.lock->name.empty() ? plan.lock->spelling
                                            : plan.lock->name,
                  {},
                  {},
                  {}};
  std::vector<const Use*> uses;
  if (plan.init) uses.push_back(&*plan.init);
  for (const PlannedWay& way : plan.ways) uses.push_back(&way.enter);
  for (const PlannedWay& way : plan.ways) {
    if (way.leave) uses.push_back(&*way.leave);
  }
  std::vector<std::string> calls;
  for (const Use* use : uses) {
    add_once(checked.calls, use->pick.function.name);
    add_once(calls, text_of(use->pick.function.name, use->call));
  }
  std::vector<std::string> uncalled;
  bool has_riddle = false;
  const int depth = plan.ways[0].enter.pick.function.depth;
  for (const Function& function : reading.all) {
    const Parameter* const lock = lock_parameter(function);
    const bool is_akin =
        reading.type || (plan.lock && !function.is_macro
                             ? !function.is_library && lock != nullptr && lock->type.identity == plan.lock->identity
                             : function.depth == depth && meaning_of(function.name).kind != Meaning::none &&
                                   meaning_of(function.name).stem == reading.stem);
    if (!is_akin || std::ranges::any_of(uses, [&](const Use* use) { return is_same(use->pick.function, function); }))
      continue;
    if (plan.destroy && reading.primitive == Primitive::lock && is_same(plan.destroy->pick.function, function))
      continue;
    if (function.is_macro && std::ranges::count(checked.calls, function.name) > 0) continue;
    std::vector<std::string> types;
    for (const Parameter& parameter : function.parameters)
      types.push_back(parameter.type.name.empty() ? parameter.type.identity : parameter.type.name);
    const bool is_overload = std::ranges::count(checked.calls, function.name) > 0;
    const std::string name = is_overload ? fmt::format("{}({})", function.name, fmt::join(types, ", ")) : function.name;
    add_once(checked.not_called, name);
    const std::string flag = reading.primitive == Primitive::lock ? flag_for(function) : "";
    add_once(uncalled, flag.empty() ? name : fmt::format("{} ({})", name, flag));
    has_riddle = has_riddle || (flag.empty() && reading.primitive == Primitive::lock && !is_query(function.name));
  }
  const bool has_arguments = plan.constructor && !plan.constructor->shown.empty();
  checked.text = (has_arguments ? text_of(checked.type, *plan.constructor) : checked.type) +
                 (checked.type.empty() ? "" : " by ") + listed(calls);
  if (plan.destroy && reading.primitive == Primitive::lock)
    checked.text += fmt::format("; with --use free, also {}", plan.destroy->pick.function.name);
  if (!checked.not_called.empty()) checked.text += fmt::format("; not called: {}", fmt::join(uncalled, ", "));
  if (has_riddle) checked.text += " (a flag such as --lock, --upgrade, --downgrade or --read-begin calls one)";
  return checked;
}

}  // namespace lockcheck::checker
