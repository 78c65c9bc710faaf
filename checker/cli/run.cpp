#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <unistd.h>

#include <csignal>
#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/run.hpp>
#include <lockcheck/checker/engine/driver/resources.hpp>
#include <lockcheck/checker/support/interruption.hpp>

namespace lockcheck::cli {
namespace {

ExitStatus dispatch(const Arguments& arguments, Output& output) {
  switch (arguments.command) {
    case Command::list:
      return run_list(arguments, output);
    case Command::show:
      return run_show(arguments, output);
    case Command::check:
      return run_check(arguments, output);
    case Command::orders:
      return run_orders(arguments, output);
    case Command::stress:
      return run_stress(arguments, output);
    case Command::verify:
      return run_verify(arguments, output);
    case Command::replay:
      return run_replay(arguments, output);
    case Command::graph:
      return run_graph(arguments, output);
    case Command::bench:
      return run_bench(arguments, output);
    case Command::help:
      break;
  }
  output.finish(checker::fitted(arguments.help, output.style().width));
  return kFine;
}

}  // namespace

ExitStatus run(const std::vector<std::string>& words, checker::Cluster* cluster) {
  spdlog::logger log("lockcheck", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  const std::atomic<bool>& interrupted = checker::interruption();
  log.set_pattern("lockcheck: %v");
  try {
    Arguments arguments = parse_arguments(words);
    const bool is_shared_out = arguments.command == Command::check || arguments.command == Command::verify;
    if (cluster != nullptr && !is_shared_out && arguments.command != Command::help)
      throw InputError("lockcheck-mpi runs only check and verify; for " + words[0] + ", use lockcheck");
    arguments.options.cluster = cluster;
    arguments.options.interrupted = &interrupted;
    arguments.options.progress = [&](const std::string& line) { log.info(line); };
    if (arguments.verbose) {
      log.set_level(spdlog::level::debug);
      arguments.options.log = [&](const std::string& line) { log.debug(checker::printable(line)); };
    }
    if (isatty(STDERR_FILENO) != 0)
      arguments.options.announce = [&](const std::string& line) { log.warn(checker::printable(line)); };
    checker::catch_interrupts();
    // A closed log must not cost the report file.
    if (!arguments.output.empty()) std::signal(SIGPIPE, SIG_IGN);
    Output output(arguments);
    const ExitStatus status = dispatch(arguments, output);
    if (cluster != nullptr && arguments.verbose) std::ranges::for_each(usage_of_ranks(*cluster), arguments.options.log);
    return status;
  } catch (const checker::LimitReached& limit) {
    log.error(std::string("incomplete: ") + limit.what());
    return kIncomplete;
  } catch (const std::logic_error& error) {
    log.error(std::string("internal error: ") + error.what());
  } catch (const std::exception& error) {
    log.error(interrupted ? "incomplete: interrupted" : "error: " + checker::printable(error.what()));
  }
  return interrupted ? kIncomplete : kBadInput;
}

void exit_with(ExitStatus status) {
  std::fflush(nullptr);
  _exit(status);
}

}  // namespace lockcheck::cli
