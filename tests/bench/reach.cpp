// How far lockcheck gets: the most threads that it decides in a minute, and what a state costs as searches grow.
#include <fmt/format.h>

#include <lockcheck/checker/support/process.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <nlohmann/json.hpp>

namespace {

using Words = std::vector<std::string>;

constexpr double kMinute = 60;

struct Measured {
  double seconds;
  double bytes;
  double states;
  bool is_decided;
  bool is_bounded;
};

Measured measure(const std::string& lock, int threads, const std::string& memory, Words words = {}) {
  words.insert(words.begin(), {LOCKCHECK_PROGRAM, "check", lock, "-n", std::to_string(threads), "--memory", memory,
                               "--format=json", fmt::format("--timeout={}", kMinute)});
  const lockcheck::checker::Finished finished = lockcheck::checker::run_process(words);
  if (finished.status == 2) throw std::runtime_error(finished.err);
  const nlohmann::json run = nlohmann::json::parse(finished.out).at("runs").at(0);
  Measured measured{finished.seconds, double(finished.peak_bytes), run.at("states"), finished.seconds < kMinute, false};
  for (const nlohmann::json& property : run.at("properties")) {
    measured.is_decided = measured.is_decided && property.at("verdict") != "incomplete";
    measured.is_bounded = measured.is_bounded || property.at("verdict") == "holds-within-bounds";
  }
  return measured;
}

/// One more thread is not tried if, by the growth so far, it would take over two minutes.
std::string most_threads(const std::string& lock, const std::string& memory) {
  std::string most = "none";
  double before = kMinute;
  for (int threads = 3; threads <= lockcheck::kMaxThreads; ++threads) {
    const Measured measured = measure(lock, threads, memory);
    if (!measured.is_decided) break;
    most = fmt::format("{}{} ({:.0f} s)", threads, measured.is_bounded ? "*" : "", measured.seconds);
    if (measured.seconds > kMinute / 10 && measured.seconds * measured.seconds / before > 2 * kMinute) break;
    before = measured.seconds;
  }
  return most;
}

void show_growth(const std::string& lock, const std::string& memory, std::initializer_list<int> sizes,
                 Words flags = {}) {
  flags.emplace_back("--property=mutual-exclusion");
  const double idle = measure(lock, 2, "sc", flags).bytes;
  for (const int threads : sizes) {
    const Measured measured = measure(lock, threads, memory, flags);
    fmt::print("| `{}` | `{}` | {} | {:.0f} | {:.2f} | {:.0f} |\n", lock, memory, threads, measured.states,
               1e6 * measured.seconds / measured.states, (measured.bytes - idle) / measured.states);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  Words locks(argv + 1, argv + argc);
  if (locks.empty()) {
    fmt::print("| Lock | Memory | Threads | States | Microseconds each | Bytes each |\n");
    show_growth("filter", "sc", {5, 6});
    show_growth("mcs", "sc", {8, 9, 10});
    show_growth("mcs", "tso", {6, 7}, {"--disable=weaker-model"});
    show_growth("clh", "c++", {6, 7});
    locks = {"ttas", "ticket", "mcs", "filter", "bakery", "futex-mutex", "rw-phase-fair"};
  }
  fmt::print("\n| Lock | `sc` | `tso` | `pso` | `c++` |\n");
  for (const std::string& lock : locks) {
    fmt::print("| `{}` |", lock);
    for (const char* const memory : {"sc", "tso", "pso", "c++"}) {
      fmt::print(" {} |", most_threads(lock, memory));
      std::fflush(stdout);
    }
    fmt::print("\n");
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
