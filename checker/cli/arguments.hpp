// The command line. docs/command.md is its reference.
#pragma once

#include <lockcheck/checker/engine/driver/options.hpp>
#include <lockcheck/checker/terms/source.hpp>

namespace lockcheck::cli {

enum class Command : std::uint8_t { help, list, show, check, orders, stress, verify, replay, graph, bench, doctor };
enum class Format : std::uint8_t { text, json, junit, html, dot, svg };

struct Arguments {
  Command command = Command::help;
  std::string help;                ///< what to print for Command::help
  std::vector<std::string> words;  ///< all, as they were typed
  std::vector<std::string> operands;
  checker::Source source;  ///< all but its target and path
  Options options;
  Format format = Format::text;
  std::string output;  ///< empty for the standard output
  std::string patch;
  std::string checkpoint;  ///< its folder
  bool stress = false;
  bool verbose = false;
  bool full = false;
  std::optional<double> seconds;
  int repeats = 5;
  std::optional<int> thread;  ///< whose automaton to draw; empty for the state graph
};

/// Throws InputError. `is_mpi` is for lockcheck-mpi, which has fewer commands.
Arguments parse_arguments(const std::vector<std::string>& words, bool is_mpi = false);

}  // namespace lockcheck::cli
