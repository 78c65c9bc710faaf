#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>
#include <unistd.h>

#include <csignal>
#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/run.hpp>
#include <lockcheck/checker/engine/driver/resources.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <lockcheck/checker/support/interruption.hpp>
#include <lockcheck/checker/support/sandbox.hpp>
#include <mutex>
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
    case Command::doctor:
      return run_doctor(arguments, output);
    case Command::help:
      break;
  }
  output.finish(checker::fitted(arguments.help, output.style().width));
  return kFine;
}

/// Wraps the first and the last line of an error. The lines in between may be the compiler's, whose columns matter. A
/// path is never broken, so that it can be copied.
std::string wrapped_error(const std::string& message) {
  std::vector<std::string> lines;
  std::istringstream text(message);
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  std::string out;
  for (const std::string& line : lines) {
    const bool is_ours = &line == &lines.front() || (&line == &lines.back() && !line.starts_with(' '));
    out += (is_ours ? checker::wrapped(line, width_for(STDERR_FILENO)) : line) + '\n';
  }
  return out;
}

/// Writes the log to the standard error. Its levels are:
///
///   error  why the command has stopped
///   warn   a violation, found while the search goes on; only on a terminal
///   info   progress
///   debug  each attempt; only with --verbose
class StandardError final : public spdlog::sinks::base_sink<std::mutex> {
  void sink_it_(const spdlog::details::log_msg& message) override {
    const std::string text = "lockcheck: " + checker::printable({message.payload.data(), message.payload.size()});
    checker::write_all(STDERR_FILENO, message.level == spdlog::level::err ? wrapped_error(text) : text + '\n');
  }
  void flush_() override {}
};

/// Empty if the level is off, so that the engine does not make lines that nobody reads.
std::function<void(const std::string&)> listener(spdlog::logger& log, spdlog::level::level_enum level) {
  if (!log.should_log(level)) return {};
  return [&log, level](const std::string& line) { log.log(level, line); };
}

}  // namespace

ExitStatus run(const std::vector<std::string>& words, checker::Cluster* cluster) {
  spdlog::logger log("lockcheck", std::make_shared<StandardError>());
  const std::atomic<bool>& interrupted = checker::interruption();
  try {
    Arguments arguments = parse_arguments(words, cluster != nullptr);
    arguments.options.cluster = cluster;
    arguments.options.interrupted = &interrupted;
    log.set_level(arguments.verbose ? spdlog::level::debug : spdlog::level::info);
    if (isatty(STDERR_FILENO) != 0) arguments.options.announce = listener(log, spdlog::level::warn);
    arguments.options.progress = listener(log, spdlog::level::info);
    arguments.options.log = listener(log, spdlog::level::debug);
    checker::catch_interrupts();
    checker::report_crashes();
    // A closed log must not cost the report file.
    if (!arguments.output.empty()) std::signal(SIGPIPE, SIG_IGN);
    Output output(arguments);
    const ExitStatus status = dispatch(arguments, output);
    if (cluster != nullptr && arguments.verbose) std::ranges::for_each(usage_of_ranks(*cluster), arguments.options.log);
    return status;
  } catch (const checker::LimitReached& limit) {
    log.error("incomplete: {}", limit.what());
    return kIncomplete;
  } catch (const std::logic_error& error) {
    log.error("internal error: {}", error.what());
  } catch (const std::exception& error) {
    log.error(interrupted ? "incomplete: interrupted" : std::string("error: ") + error.what());
  }
  return interrupted ? kIncomplete : kBadInput;
}

void exit_with(ExitStatus status) {
  std::fflush(nullptr);
  _exit(status);
}

}  // namespace lockcheck::cli
