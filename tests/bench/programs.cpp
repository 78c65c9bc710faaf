// For five small programs, the most threads with which each is proved under the C++ model, in ten seconds on one core:
// by lockcheck, by lockcheck without each layer for programs, and by GenMC if that is on the PATH.
#include <fmt/format.h>

#include <array>
#include <functional>
#include <lockcheck/checker/support/process.hpp>

namespace {

using lockcheck::checker::Finished;
using lockcheck::checker::run_process;
using Words = std::vector<std::string>;

constexpr int kSeconds = 10;
constexpr std::array kThreads{3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 24, 32};
constexpr std::array kPrograms{"broadcast", "linked_queue", "mutex_log", "queue_lock", "striped_table"};

/// The command for a file and its -D flag.
using Command = std::function<Words(const std::string& file, const std::string& define)>;

Command lockcheck_with(const Words& flags) {
  return [=](const std::string& file, const std::string& define) {
    Words words{LOCKCHECK_PROGRAM,
                "check",
                file,
                define,
                "--main",
                "--memory=c++",
                "--require-proof",
                "--workers=1",
                "--max-memory=8G",
                fmt::format("--timeout={}", kSeconds)};
    words.insert(words.end(), flags.begin(), flags.end());
    return words;
  };
}

Words genmc(const std::string& file, const std::string& define) {
  return {"timeout", std::to_string(kSeconds), "genmc", "-rc11", "--", define, file};
}

void print_row(const std::string& label, const Command& command) {
  fmt::print("| {} |", label);
  for (const char* const program : kPrograms) {
    std::string cell = "none";
    for (const int threads : kThreads) {
      const std::string file = fmt::format(LOCKCHECK_ROOT "/tests/plain/programs/scale_{}.c", program);
      const Finished finished = run_process(command(file, fmt::format("-DN={}", threads)), {});
      if (finished.status != 0 || finished.seconds > kSeconds) break;
      cell = fmt::format("{} ({:.1f} s)", threads, finished.seconds);
    }
    fmt::print(" {} |", cell);
    std::fflush(stdout);
  }
  fmt::print("\n");
}

}  // namespace

int main() try {
  fmt::print("| |");
  for (const char* const program : kPrograms) fmt::print(" `{}` |", program);
  fmt::print("\n|---|---|---|---|---|---|\n");
  print_row("lockcheck", lockcheck_with({}));
  for (const std::string layer : {"stubborn-sets", "symmetry", "dead-values"})
    print_row("without `" + layer + "`", lockcheck_with({"--disable=" + layer}));
  if (run_process({"timeout", "5", "genmc", "--version"}, {}).status == 0) {
    print_row("GenMC", genmc);
  } else {
    fmt::print("genmc is not on the PATH, so it has no row.\n");
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
