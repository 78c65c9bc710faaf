#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <unistd.h>

#include <csignal>
#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/run.hpp>
#include <lockcheck/checker/engine/driver/resources.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <lockcheck/checker/support/interruption.hpp>
#include <lockcheck/checker/support/sandbox.hpp>
#include <sstream>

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

/// The lines in between may be the compiler's, whose columns matter. A path is never broken, so that it can be copied.
void tell_error(const std::string& message) {
  std::vector<std::string> lines;
  std::istringstream text("lockcheck: " + message);
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  std::string out;
  for (const std::string& line : lines) {
    const bool is_ours = &line == &lines.front() || (&line == &lines.back() && !line.starts_with(' '));
    out += (is_ours ? checker::wrapped(line, width_for(STDERR_FILENO)) : line) + '\n';
  }
  checker::write_all(STDERR_FILENO, out);
}

}  // namespace

ExitStatus run(const std::vector<std::string>& words, checker::Cluster* cluster) {
  spdlog::logger log("lockcheck", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  const std::atomic<bool>& interrupted = checker::interruption();
  log.set_pattern("lockcheck: %v");
  try {
    Arguments arguments = parse_arguments(words, cluster != nullptr);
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
    checker::report_crashes();
    // A closed log must not cost the report file.
    if (!arguments.output.empty()) std::signal(SIGPIPE, SIG_IGN);
    Output output(arguments);
    const ExitStatus status = dispatch(arguments, output);
    if (cluster != nullptr && arguments.verbose) std::ranges::for_each(usage_of_ranks(*cluster), arguments.options.log);
    return status;
  } catch (const checker::LimitReached& limit) {
    tell_error(std::string("incomplete: ") + limit.what());
    return kIncomplete;
  } catch (const std::logic_error& error) {
    tell_error("internal error: " + checker::printable(error.what()));
  } catch (const std::exception& error) {
    tell_error(interrupted ? "incomplete: interrupted" : "error: " + checker::printable(error.what()));
  }
  return interrupted ? kIncomplete : kBadInput;
}

void exit_with(ExitStatus status) {
  std::fflush(nullptr);
  _exit(status);
}

}  // namespace lockcheck::cli
