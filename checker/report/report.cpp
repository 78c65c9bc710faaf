#include <fmt/format.h>

#include <lockcheck/checker/report/report.hpp>

namespace lockcheck::checker {

std::string title_of(const Entry& entry) {
  const int threads = entry.run.sizing.threads.value_or(0);
  std::string title = entry.source.target;
  if (!entry.source.class_name.empty()) title += fmt::format(" ({})", entry.source.class_name);
  if (threads > 0) title += fmt::format(", {} thread{}", threads, threads == 1 ? "" : "s");
  std::vector<std::string> settings;
  for (const Settings* given : {&entry.run.role_counts, &entry.run.sizing.parameters}) {
    for (const auto& [name, value] : *given) settings.push_back(fmt::format("{}={}", name, value));
  }
  if (!entry.run.sizing.spurious_wakeups) settings.emplace_back("no spurious wake-ups");
  if (!settings.empty()) title += fmt::format(" ({})", fmt::join(settings, ", "));
  return fmt::format("{}, {}", title, entry.stress ? "stress" : name_of(entry.run.memory));
}

std::string verdict_text(const PropertyResult& property) {
  std::string text(name_of(property.verdict));
  if (!property.bypass) return text;
  return fmt::format("{}, bypass {}{}", text, property.verdict == Verdict::holds ? "" : "at least ", *property.bypass);
}

std::string remarks_on(const PropertyResult& property) {
  std::vector<std::string> remarks;
  for (const RoleResult& role : property.roles) {
    remarks.push_back(fmt::format("{}: {}", role.name, verdict_text({role.name, role.verdict, role.bypass})));
  }
  remarks.insert(remarks.end(), property.notes.begin(), property.notes.end());
  return fmt::format("{}", fmt::join(remarks, "; "));
}

std::string cost_text(const Cost& cost) {
  if (cost.verdict == Verdict::incomplete) return "incomplete";
  const std::string worst =
      cost.worst_case ? fmt::format("{} {}", cost.verdict == Verdict::holds ? "at most" : "at least", *cost.worst_case)
                      : "unbounded";
  return fmt::format("{} remote references per lock and unlock; {}traffic while waiting", worst,
                     cost.traffic_while_waiting ? "" : "no ");
}

std::vector<ShownTrace> traces_of(const Entry& entry) {
  std::vector<ShownTrace> shown;
  for (const PropertyResult& property : entry.run.properties) {
    if (!property.trace) continue;
    const bool violated = property.verdict == Verdict::violated;
    const std::string heading = violated ? "Counterexample to " + property.name
                                         : fmt::format("A schedule with bypass {}", property.bypass.value_or(0));
    shown.push_back({property.name, heading, &*property.trace, violated});
  }
  if (const auto& cost = entry.run.cost) {
    if (cost->trace) shown.push_back({"cost", "The costliest lock and unlock", &*cost->trace, false});
    if (cost->traffic_trace)
      shown.push_back({"cost", "Traffic while the holder stays inside", &*cost->traffic_trace, false});
  }
  return shown;
}

}  // namespace lockcheck::checker
