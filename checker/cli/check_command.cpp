// `check` and `stress`.
#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/main_stress.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/native/stress.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::cli {
namespace {

using checker::Entry;
using checker::Report;
using checker::Verdict;

detail::Cast cast_for(Target& target, const Options& options, std::optional<int> threads) {
  return detail::cast_of(target.runnable().outline, threads, options.roles, options.parameters);
}

Entry stress_entry(Target& target, const Arguments& arguments, const detail::Cast& cast) {
  const native::StressResult result =
      native::stress(target.runnable(), cast,
                     {.duration = std::chrono::duration<double>(arguments.seconds.value_or(1)),
                      .interrupted = arguments.options.interrupted});
  for (const auto& given : cast.parameters) checker::require_known("parameter", given.first, result.parameters);
  Entry entry{target.source(), {}};
  entry.run.sizing = checker::sizing_of(arguments.options, cast.threads());
  entry.run.role_counts = checker::role_counts_of(cast);
  entry.run.checked = target.checked();
  entry.stress = {result.seconds,   result.cores,    target.runnable().outline.is_lock(),
                  result.by_thread, result.overlaps, result.lost_updates,
                  result.failure,   result.hung};
  return entry;
}

Entry main_stress_entry(const Target& target, const Arguments& arguments) {
  Entry entry{target.source(), {}};
  entry.run.checked = target.checked();
  entry.stress =
      stress_main(target.source(), target.interface(), std::chrono::duration<double>(arguments.seconds.value_or(1)),
                  *arguments.options.interrupted);
  return entry;
}

/// A lock that can starve a thread is still fit to run.
bool is_verified(const Report& report, int threads, bool is_main) {
  for (const Entry& entry : report.entries) {
    for (const checker::PropertyResult& property : entry.run.properties) {
      const bool tolerable =
          property.name == specs::kStarvationFreedom.name || property.name == specs::kBoundedWaiting.name;
      if ((entry.run.sizing.threads == threads || is_main) && property.verdict >= Verdict::incomplete && !tolerable)
        return false;
    }
  }
  return true;
}

ExitStatus conclude(const Report& report, const Arguments& arguments, Output& output) {
  output.finish(report);
  const ExitStatus status = status_of(report);
  return status == kFine && *arguments.options.interrupted ? kIncomplete : status;
}

}  // namespace

ExitStatus run_check(const Arguments& arguments, Output& output) {
  const Options& options = arguments.options;
  Target target = Target::named(arguments.operands[0], arguments.source, arguments.options.parameters);
  const bool is_main = target.interface().is_main;
  if (arguments.stress && !is_main) native::require_runnable(target.runnable());
  Report report{.entries = {}, .require_proof = options.require_proof, .include_dir = checker::include_directory()};
  std::vector<int> sizes;
  checker::check(target.subjects(), options, [&](const checker::Run& run) {
    if (std::ranges::count(sizes, *run.sizing.threads) == 0) sizes.push_back(*run.sizing.threads);
    output.add(report, {target.source(), run});
  });
  if (is_main) sizes.resize(1);  // under a weaker model it may start more threads, but it is one program
  if (options.fail_fast && status_of(report) == kViolated) sizes.clear();
  for (const int threads : arguments.stress ? sizes : std::vector<int>{}) {
    if (is_verified(report, threads, is_main)) {
      output.add(report, is_main ? main_stress_entry(target, arguments)
                                 : stress_entry(target, arguments, cast_for(target, options, threads)));
    } else {
      options.progress(std::to_string(threads) +
                       " threads: not verified, so not stressed; 'lockcheck stress' runs it anyway");
    }
  }
  return conclude(report, arguments, output);
}

ExitStatus run_stress(const Arguments& arguments, Output& output) {
  Target target = Target::named(arguments.operands[0], arguments.source, arguments.options.parameters);
  Report report;
  if (target.interface().is_main) {
    if (!arguments.options.threads.empty())
      throw InputError("a program starts its own threads, so their number cannot be set");
    output.add(report, main_stress_entry(target, arguments));
    return conclude(report, arguments, output);
  }
  std::vector<detail::Cast> casts;
  for (const int threads : arguments.options.threads) casts.push_back(cast_for(target, arguments.options, threads));
  if (casts.empty()) casts.push_back(cast_for(target, arguments.options, std::nullopt));
  for (const detail::Cast& cast : casts) output.add(report, stress_entry(target, arguments, cast));
  return conclude(report, arguments, output);
}

}  // namespace lockcheck::cli
