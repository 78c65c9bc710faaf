// `check` and `stress`.
#include <deque>
#include <lockcheck/checker/cli/checkpointing.hpp>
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

Entry stress_entry(Target& target, const Arguments& arguments, const detail::Cast& cast, specs::Use use) {
  const native::StressResult result =
      native::stress(target.runnable(), cast,
                     {.duration = std::chrono::duration<double>(arguments.seconds.value_or(1)),
                      .interrupted = arguments.options.interrupted,
                      .use = use});
  for (const auto& given : cast.parameters) checker::require_known("parameter", given.first, result.parameters);
  Entry entry{target.source(), {}};
  entry.run.sizing = checker::sizing_of(arguments.options, cast.threads());
  entry.run.sizing.use = use;
  entry.run.is_lock = target.runnable().outline.is_lock();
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
  entry.run.is_lock = false;
  entry.stress =
      stress_main(target.source(), target.interface(), std::chrono::duration<double>(arguments.seconds.value_or(1)),
                  *arguments.options.interrupted);
  return entry;
}

/// A lock that can starve a thread is still fit to run.
bool is_verified(const std::vector<checker::Run>& runs, int threads) {
  return std::ranges::none_of(runs, [&](const checker::Run& run) {
    return (run.sizing.threads == threads || run.starts_threads) &&
           std::ranges::any_of(run.properties, [](const checker::PropertyResult& property) {
             return property.verdict >= Verdict::incomplete && !specs::is_about_fairness(property.name);
           });
  });
}

void add_stress(Target& target, const std::vector<checker::Run>& runs, const Arguments& arguments, Report& report,
                Output& output) {
  const bool is_main = target.interface().is_main;
  std::vector<int> sizes;
  for (const checker::Run& run : runs) {
    if (std::ranges::count(sizes, *run.sizing.threads) == 0) sizes.push_back(*run.sizing.threads);
  }
  if (is_main) sizes.resize(1);  // under a weaker model it may start more threads, but it is one program
  for (const int threads : sizes) {
    if (is_verified(runs, threads)) {
      for (const specs::Use use : checker::uses_named(arguments.options.uses))
        output.add(report, is_main
                               ? main_stress_entry(target, arguments)
                               : stress_entry(target, arguments, cast_for(target, arguments.options, threads), use));
    } else {
      arguments.options.progress(std::to_string(threads) +
                                 " threads: not verified, so not stressed; 'lockcheck stress' runs it anyway");
    }
  }
}

/// All are compiled, and held against the flags, before any is searched.
std::deque<Target> targets_of(const Arguments& arguments) {
  std::deque<Target> targets;
  for (const std::string& operand : arguments.operands) {
    if (std::ranges::count(targets, operand, [](const Target& one) { return one.source().target; }) > 0) continue;
    Target& target = targets.emplace_back(Target::named(operand, arguments.source, arguments.options.parameters));
    if (arguments.stress && !target.interface().is_main) native::require_runnable(target.runnable());
    const checker::SubjectFactory& subjects = target.subjects();
    try {
      if (arguments.operands.size() > 1) checker::sizings_for(subjects, arguments.options);
    } catch (const InputError& error) {
      throw InputError(operand + ": " + error.what());
    }
  }
  return targets;
}

ExitStatus conclude(const Report& report, const Arguments& arguments, Output& output) {
  output.finish(report);
  const ExitStatus status = status_of(report);
  return status == kFine && *arguments.options.interrupted ? kIncomplete : status;
}

}  // namespace

ExitStatus run_check(const Arguments& arguments, Output& output) {
  std::deque<Target> targets = targets_of(arguments);
  Options options = arguments.options;
  Report report{.entries = {},
                .require_proof = options.require_proof,
                .include_dir = checker::include_directory(),
                .allow_unfair = options.allow_unfair,
                .is_comparison = targets.size() > 1,
                .has_checkpoint = !arguments.checkpoint.empty()};
  const std::unique_ptr<checker::Checkpoint> checkpoint = open_checkpoint(arguments.checkpoint, arguments, targets);
  options.checkpoint = checkpoint.get();
  const auto start = std::chrono::steady_clock::now();
  for (Target& target : targets) {
    if (checkpoint) checkpoint->begin_part();
    if (options.timeout) options.timeout = *arguments.options.timeout - (std::chrono::steady_clock::now() - start);
    if (report.is_comparison) name_listeners(arguments.options, target.source().target, options);
    const std::vector<checker::Run> runs = checker::check(
        target.subjects(), options,
        [&](const checker::Run& run) {
          output.add(report, {target.source(), run});
        },
        options.allow_unfair ? checker::IsFailure(checker::has_fault) : checker::IsFailure{});
    if (options.fail_fast && status_of(report) == kViolated) break;
    if (arguments.stress) add_stress(target, runs, arguments, report, output);
  }
  const ExitStatus status = conclude(report, arguments, output);
  if (checkpoint) checkpoint->close(*options.interrupted);
  return status;
}

ExitStatus run_stress(const Arguments& arguments, Output& output) {
  Target target = Target::named(arguments.operands[0], arguments.source, arguments.options.parameters);
  const std::vector<specs::Use> uses = checker::uses_named(arguments.options.uses);
  for (const specs::Use use : uses) target.require_fit(use);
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
  for (const specs::Use use : uses) {
    for (const detail::Cast& cast : casts) output.add(report, stress_entry(target, arguments, cast, use));
  }
  return conclude(report, arguments, output);
}

}  // namespace lockcheck::cli
