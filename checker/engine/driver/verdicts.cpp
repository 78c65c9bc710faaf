#include <fmt/format.h>

#include <lockcheck/checker/engine/driver/verdicts.hpp>

namespace lockcheck::checker {
namespace {

[[noreturn]] void contradiction(const Judged& known, const std::string& one, const std::string& other) {
  throw std::logic_error(fmt::format("two searches disagree on {}: one {}, and the other {}", known.name, one, other));
}

void require_no_bound_below_trace(const Judged& known, std::optional<int> proved, std::optional<int> replayed) {
  if (proved < replayed)
    contradiction(known, fmt::format("proves a bypass of {}", proved.value_or(0)),
                  fmt::format("has replayed one of {}", replayed.value_or(0)));
}

void require_no_counterexample(const Judged& known, bool is_proved, bool is_refuted) {
  if (is_proved && is_refuted) contradiction(known, "proves it", "has replayed a counterexample");
}

}  // namespace

Judged judged(PropertyResult& property) { return {property.name, property.verdict, property.bypass, property.trace}; }

Judged judged(PropertyResult& property, const std::string& role) {
  const auto found = std::ranges::find(property.roles, role, &RoleResult::name);
  RoleResult& known = found != property.roles.end() ? *found : property.roles.emplace_back(RoleResult{role});
  return {property.name + " for " + role, known.verdict, known.bypass, known.trace};
}

bool merge_refuted(const Judged& known, const Trace& trace, bool wins_tie) {
  require_no_counterexample(known, known.verdict == Verdict::holds, true);
  if (known.verdict == Verdict::violated && trace.steps.size() >= known.trace->steps.size() + (wins_tie ? 1 : 0))
    return false;
  known.verdict = Verdict::violated;
  known.bypass.reset();
  known.trace = trace;
  return true;
}

void merge_unbroken(const Judged& known, const Unbroken& unbroken, Coverage coverage) {
  const Verdict standing = coverage.verdict();
  require_no_counterexample(known, standing == Verdict::holds, known.verdict == Verdict::violated);
  if (standing == Verdict::holds) require_no_bound_below_trace(known, unbroken.bypass, known.bypass);
  if (known.verdict == Verdict::holds && unbroken.witness)
    require_no_bound_below_trace(known, known.bypass, unbroken.bypass);
  if (standing == Verdict::incomplete || known.verdict == Verdict::violated) return;
  known.verdict = std::min(known.verdict, standing);
  if (unbroken.bypass < known.bypass) return;
  known.bypass = unbroken.bypass;
  if (unbroken.witness) known.trace = unbroken.witness;
}

void merge_proved(const Judged& known, const Unbroken& unbroken, Coverage coverage) {
  if (coverage.verdict() != Verdict::holds) return;
  const bool is_reached = unbroken.witness || unbroken.bypass <= known.bypass;
  if (is_reached && known.verdict != Verdict::incomplete) return merge_unbroken(known, unbroken, coverage);
  require_no_counterexample(known, true, known.verdict == Verdict::violated);
}

}  // namespace lockcheck::checker
