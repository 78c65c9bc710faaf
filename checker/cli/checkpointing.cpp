#include <fmt/format.h>
#include <fmt/ranges.h>

#include <csignal>
#include <lockcheck/checker/cli/checkpointing.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/support/wire.hpp>

namespace lockcheck::checker {

template <class Archive>
void serialize(Archive& archive, Source& source) {
  auto& [target, class_name, include_dirs, defines, compiler, path, functions, further_sources, flags, compile_commands,
         runs_main, is_repeatable, timeout] = source;
  archive(target, class_name, include_dirs, defines, compiler, path, functions, further_sources, flags,
          compile_commands, runs_main, is_repeatable);
}

}  // namespace lockcheck::checker

namespace lockcheck::cli {
namespace {

/// Those that can change what a run finds. It names each field, so that a new one cannot be forgotten.
std::string deciding(const Options& options) {
  const auto& [threads, memory, properties, bounds, roles, parameters, spurious_wakeups, require_proof, reduce, cost,
               workers, max_memory, timeout, interrupted, progress, fail_fast, log, announce, allow_unfair,
               fair_primitives, cluster, checkpoint, most_states, disabled, eintr, uses, join_all] = options;
  return checker::encoded(threads, memory, properties, bounds, roles, parameters, spurious_wakeups, require_proof,
                          reduce, cost, fail_fast, allow_unfair, fair_primitives, disabled, eintr, uses, join_all);
}

checker::Source however_spelt(checker::Source source) {
  if (!source.path.empty()) source.target = source.path;
  return source;
}

}  // namespace

std::unique_ptr<checker::Checkpoint> open_checkpoint(const std::string& folder, const Arguments& arguments,
                                                     const std::deque<Target>& targets, const std::string& claims) {
  if (folder.empty()) return nullptr;
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on the size of files is then a failed save, as a full disk is
  checker::Checkpoint::Origin origin{
      build_id(), checker::digest_of(checker::encoded(arguments.command, deciding(arguments.options))),
      checker::digest_of(claims), fmt::format("{}", fmt::join(arguments.words, " "))};
  for (const Target& target : targets) {
    origin.flags = checker::digest_of(checker::encoded(however_spelt(target.source())), origin.flags);
    if (target.entry()) continue;
    // What was compiled decides the verdicts. The sources, as they are now, have the lines and names for the traces.
    const checker::Digest sources = checker::Compiler(target.source()).digest_of_inputs(target.interface().language);
    origin.code = checker::digest_of(checker::encoded(target.digest(), sources), origin.code);
  }
  return std::make_unique<checker::Checkpoint>(folder, origin, arguments.options.cluster, arguments.options.progress);
}

}  // namespace lockcheck::cli
