// lockcheck-mpi beside one process, all on this machine, with one worker each.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/wait.h>

#include <algorithm>
#include <lockcheck/checker/support/process.hpp>
#include <nlohmann/json.hpp>
#include <regex>

namespace {

using Words = std::vector<std::string>;

constexpr double kMegabyte = 1e6;

struct Measured {
  double seconds = 0;
  double states = 0;
  double transitions = 0;
  double peak_bytes = 0;  ///< of the largest rank
  double fullest_share = 1;
  double sent_bytes = 0;
  double parcels = 0;
};

/// Calls `take` with the groups of each match.
void for_each_match(const std::string& text, const char* pattern, const std::function<void(const std::smatch&)>& take) {
  const std::regex regex(pattern);
  std::for_each(std::sregex_iterator(text.begin(), text.end(), regex), {}, take);
}

/// With 0 ranks it is the plain command.
Measured measure_once(int ranks, const Words& target) {
  Words words{LOCKCHECK_PROGRAM};
  if (ranks > 0) words = {LOCKCHECK_ROOT "/cmake/mpirun-here", std::to_string(ranks), LOCKCHECK_PROGRAM "-mpi"};
  words.insert(words.end(), {"check", "--memory=sc", "--no-reduction", "--workers=1", "--format=json", "--verbose"});
  words.insert(words.end(), target.begin(), target.end());
  lockcheck::checker::Process job(words);
  // `wait` polls, which would take time from the ranks, and none from a process that leaves a core free.
  siginfo_t ending{};
  waitid(P_PID, job.id(), &ending, WEXITED | WNOWAIT);
  const lockcheck::checker::Finished finished = job.wait();
  if (finished.status > 1) throw std::runtime_error(finished.err);
  const nlohmann::json run = nlohmann::json::parse(finished.out).at("runs").at(0);
  Measured measured{finished.seconds, run.at("states"), run.at("transitions"),
                    ranks == 0 ? double(finished.peak_bytes) : 0};
  for_each_match(finished.err, R"(([0-9.]+)% on the fullest rank)",
                 [&](const std::smatch& found) { measured.fullest_share = std::stod(found[1]) / 100; });
  for_each_match(finished.err, R"(a peak of (\d+) KiB; sent (\d+) bytes in (\d+))", [&](const std::smatch& found) {
    measured.peak_bytes = std::max(measured.peak_bytes, std::stod(found[1]) * 1024);
    measured.sent_bytes += std::stod(found[2]);
    measured.parcels += std::stod(found[3]);
  });
  return measured;
}

/// The medians by time. The sizes take turns, so that a slow minute falls on all.
std::vector<Measured> measure(const std::vector<int>& sizes, const Words& target, int repeats) {
  std::vector<std::vector<Measured>> runs(sizes.size());
  for (int repeat = 0; repeat < repeats; ++repeat) {
    for (std::size_t size = 0; size < sizes.size(); ++size) runs[size].push_back(measure_once(sizes[size], target));
  }
  std::vector<Measured> medians;
  for (std::vector<Measured>& some : runs) {
    std::ranges::sort(some, {}, &Measured::seconds);
    medians.push_back(some[some.size() / 2]);
  }
  return medians;
}

void compare(const Words& target, int repeats) {
  const std::vector<int> sizes{0, 2, 4};
  const std::vector<Measured> idle = measure(sizes, {"tas"}, 1);
  const std::vector<Measured> busy = measure(sizes, target, repeats);
  fmt::print("\n{}: {:.0f} states, {:.0f} transitions\n", fmt::join(target, " "), busy[0].states, busy[0].transitions);
  fmt::print(
      "| Ranks | Seconds | Speed | Fullest rank | Peak MB | Idle MB | Beyond idle, beside one process | "
      "Bytes held a state | Bytes sent a state | KB a message |\n");
  for (std::size_t size = 0; size < sizes.size(); ++size) {
    const Measured& one = busy[size];
    const double held = one.peak_bytes - idle[size].peak_bytes;
    fmt::print("| {} | {:.2f} | {:.2f} | {:.3f} | {:.0f} | {:.0f} | {:.2f} | {:.1f} | {:.1f} | {:.0f} |\n",
               std::max(sizes[size], 1), one.seconds, busy[0].seconds / one.seconds, one.fullest_share,
               one.peak_bytes / kMegabyte, idle[size].peak_bytes / kMegabyte,
               held / (busy[0].peak_bytes - idle[0].peak_bytes), held * std::max(sizes[size], 1) / one.states,
               one.sent_bytes / one.states, one.sent_bytes / std::max(one.parcels, 1.0) / 1000);
  }
  std::fflush(stdout);
}

}  // namespace

int main() try {
  fmt::print(
      "Targets, for the first table: a speed of 1.4 with two ranks; with four, at most 0.3 on the fullest, and "
      "under 0.5 of the memory.\n");
  compare({"filter", "-n5", "--property=mutual-exclusion"}, 5);
  compare({"mcs", "-n5"}, 1);
  compare({"filter", "-n4"}, 1);
  compare({"mcs", "-n5", "--max-memory=300M"}, 1);  // too little for the leader alone, so the ranks sweep
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
