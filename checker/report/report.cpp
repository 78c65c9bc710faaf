#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/report/report.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {

bool has_fault(const Run& run) { return std::ranges::any_of(run.properties, is_fault); }

bool needs_unfair_primitive(const Run& run) {
  return std::ranges::all_of(run.properties, [](const PropertyResult& property) {
    return !is_fault(property) || property.trace->needs_unfair_primitive;
  });
}

std::vector<Searches> searches_by_source(const Report& report) {
  std::vector<Searches> groups;
  for (const Entry& entry : report.entries) {
    if (entry.stress) continue;
    if (groups.empty() || groups.back()[0]->source != entry.source) groups.emplace_back();
    groups.back().push_back(&entry);
  }
  return groups;
}

std::string name_of(const Source& source) {
  return source.class_name.empty() ? source.target : fmt::format("{} ({})", source.target, source.class_name);
}

std::string size_of(const Run& run) {
  const int threads = run.sizing.threads.value_or(0);
  std::vector<std::string> settings;
  if (run.sizing.use != specs::Use::rounds) settings.emplace_back(name_of(run.sizing.use));
  for (const Settings* given : {&run.role_counts, &run.sizing.parameters}) {
    for (const auto& [name, value] : *given) settings.push_back(fmt::format("{}={}", name, value));
  }
  if (!run.sizing.spurious_wakeups) settings.emplace_back("no spurious wake-ups");
  if (run.sizing.fair_primitives) settings.emplace_back("fair primitives");
  if (run.sizing.eintr) settings.emplace_back("EINTR");
  if (run.sizing.join_all) settings.emplace_back("main joins all");
  if (run.sizing.is_optimised) settings.emplace_back("optimised");
  if (threads == 0) return fmt::format("{}", fmt::join(settings, ", "));
  const std::string size = fmt::format("{} thread{}", threads, threads == 1 ? "" : "s");
  return settings.empty() ? size : fmt::format("{} ({})", size, fmt::join(settings, ", "));
}

std::string title_of(const Entry& entry) {
  const std::string size = size_of(entry.run);
  return fmt::format("{}{}{}, {}", name_of(entry.source), size.empty() ? "" : ", ", size,
                     entry.stress ? "stress" : name_of(entry.run.memory));
}

std::string search_size_text(const Run& run, bool with_reductions) {
  const std::string text =
      fmt::format("{} states, {} transitions", with_commas(run.states), with_commas(run.transitions));
  return with_reductions && !run.reductions.empty() ? fmt::format("{} (after {})", text, listed(run.reductions)) : text;
}

std::string verdict_text(const PropertyResult& property) {
  std::string text(name_of(property.verdict));
  if (!property.bypass) return text;
  return fmt::format("{}, bypass {}{}", text, property.verdict == Verdict::holds ? "" : "at least ", *property.bypass);
}

std::string cost_text(const Cost& cost) {
  if (cost.verdict == Verdict::incomplete) return "incomplete";
  const std::string worst =
      cost.worst_case ? fmt::format("{} {}", cost.verdict == Verdict::holds ? "at most" : "at least", *cost.worst_case)
                      : "unbounded";
  return fmt::format("{} remote references per lock and unlock; {}traffic while waiting", worst,
                     cost.traffic_while_waiting ? "" : "no ");
}

bool same_schedule(const Trace& left, const Trace& right) {
  return left.loop_from == right.loop_from && left.repeats == right.repeats &&
         std::ranges::equal(left.steps, right.steps, [](const auto& one, const auto& other) {
           return one.turn.thread == other.turn.thread && one.text == other.text;
         });
}

std::vector<ShownTrace> traces_of(const Entry& entry) {
  std::vector<ShownTrace> shown;
  for (const PropertyResult& property : entry.run.properties) {
    if (!property.trace) continue;
    const bool violated = property.verdict == Verdict::violated;
    const std::string heading = violated ? "Counterexample to " + property.name
                                         : fmt::format("A schedule with bypass {}", property.bypass.value_or(0));
    shown.push_back({property.name, heading, &*property.trace, violated});
    for (const RoleResult& role : property.roles) {
      if (role.verdict == Verdict::violated && !same_schedule(role.trace.value(), *property.trace))
        shown.push_back({property.name, heading + " for " + role.name, &*role.trace, true, role.name});
    }
  }
  if (const auto& cost = entry.run.cost) {
    if (cost->trace) shown.push_back({"cost", "The costliest lock and unlock", &*cost->trace, false});
    if (cost->traffic_trace)
      shown.push_back({"cost", "Traffic while the holder stays inside", &*cost->traffic_trace, false});
  }
  return shown;
}

}  // namespace lockcheck::checker
