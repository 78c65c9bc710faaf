// `doctor`: what works with a toolchain.
#include <fmt/format.h>

#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/probes.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/native/stress.hpp>
#include <lockcheck/specs/properties.hpp>
#include <sstream>

namespace lockcheck::cli {
namespace {

std::string try_twins(const checker::Source& right, const checker::Source& broken) {
  const std::string surprise = surprise_in(Target(right).subjects(), "");
  return surprise.empty() ? surprise_in(Target(broken).subjects(), specs::kMutualExclusion.name) : surprise;
}

std::string try_stress(const checker::Source& source) {
  Target target(source);
  const native::Runnable& runnable = target.runnable();
  const native::StressResult result = native::stress(runnable, detail::cast_of(runnable.outline, 2, {}, {}),
                                                     {.duration = std::chrono::milliseconds(50)});
  if (!result.failure.empty()) return result.failure;
  return result.overlaps == 0 && result.lost_updates == 0 && !result.hung ? ""
                                                                          : "a right lock has failed on real cores";
}

std::vector<std::pair<std::string, Trial>> trials_for(const checker::Toolchain& toolchain) {
  std::vector<std::pair<std::string, Trial>> trials;
  for (const Probe& probe : probes()) trials.emplace_back(probe.subject, [&] { return failure_of(probe, toolchain); });
  const checker::Source lock = source_for(toolchain, checker::library_folder() / "probes/lock.hpp");
  checker::Source broken_lock = lock;
  broken_lock.defines = {"BROKEN"};
  checker::Source protocol =
      source_for(toolchain, checker::required_include_directory() / "lockcheck/protocols/software/peterson.hpp");
  checker::Source broken_protocol = protocol;
  protocol.class_name = "Peterson";
  broken_protocol.class_name = "PetersonSwapped";
  trials.emplace_back("finding a lock in a header", [=] { return try_twins(lock, broken_lock); });
  trials.emplace_back("protocol classes", [=] { return try_twins(protocol, broken_protocol); });
  trials.emplace_back("stress on real cores", [=] { return try_stress(lock) + try_stress(protocol); });
  return trials;
}

std::string indented(const std::string& text) {
  std::string out;
  std::istringstream lines(checker::printable(text));
  for (std::string line; std::getline(lines, line);) out += "      " + line + '\n';
  return out;
}

}  // namespace

ExitStatus run_doctor(const Arguments& arguments, Output& output) {
  checker::Source source = arguments.source;
  source.flags = checker::anchored(source.flags, std::filesystem::current_path());
  const checker::BuildFlags flags(source);
  std::optional<checker::Toolchain> toolchain;
  try {
    toolchain.emplace(source, flags);
  } catch (const InputError& error) {
    output.finish("Nothing works: " + checker::printable(error.what()) + '\n');
    return kViolated;
  }
  output.add_text(checker::printable(fmt::format("{} ({})\n", toolchain->name(), toolchain->choice())));
  const auto trials = trials_for(*toolchain);
  std::size_t failures = 0;
  for (const auto& [subject, trial] : trials) {
    const std::string failure = failure_of(trial);
    failures += failure.empty() ? 0 : 1;
    output.add_text(fmt::format("  {:34}{}\n{}", subject, failure.empty() ? "works" : "FAILS", indented(failure)));
  }
  output.add_text(checker::fitted(
      failures == 0 ? fmt::format("All {} work.\n", trials.size())
                    : fmt::format("Failed: {} of {}. lockcheck refuses code that needs a part that fails. {}\n",
                                  failures, trials.size(), checker::kKnownToolchains),
      output.style().width));
  output.finish_text();
  return failures == 0 ? kFine : kViolated;
}

}  // namespace lockcheck::cli
