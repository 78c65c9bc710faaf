// The native locks beside Concurrency Kit's: one thread, then two pinned threads, each locking, adding one to a shared
// counter and unlocking, with no pause between rounds.
#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/native/lock.hpp>
#include <lockcheck/protocols/queue/anderson.hpp>
#include <lockcheck/protocols/queue/clh.hpp>
#include <lockcheck/protocols/queue/mcs.hpp>
#include <lockcheck/protocols/queue/ticket.hpp>
#include <lockcheck/protocols/spin/test_and_set.hpp>
#include <memory>

#include "concurrency_kit.h"

namespace {

using namespace std::chrono_literals;
using namespace lockcheck;
using Loop = std::function<void(Race*, int)>;

constexpr int kRepeats = 21;

/// In millions of acquisitions a second.
double throughput(const Loop& loop, int threads) {
  const std::vector<int> cores = native::usable_cores();
  Race race{};
  const auto start = std::chrono::steady_clock::now();
  std::vector<std::jthread> team;
  while (int(team.size()) < threads) {
    team.emplace_back([&, me = int(team.size())] {
      native::pin_to(cores[me % cores.size()]);
      loop(&race, me);
    });
  }
  std::this_thread::sleep_for(50ms);
  __atomic_store_n(&race.stop, 1, __ATOMIC_RELAXED);
  team.clear();
  return double(race.counter) /
         std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count();
}

double median(std::vector<double> samples) {
  std::sort(samples.begin(), samples.end());
  return samples[samples.size() / 2];
}

template <template <class> class Protocol>
void compare(const char* name, const Loop& kit) {
  for (const int threads : {1, 2}) {
    std::vector<double> ours;
    std::vector<double> theirs;
    std::vector<double> ratios;
    for (int repeat = 0; repeat < kRepeats; ++repeat) {
      const auto lock = std::make_unique<native::Lock<Protocol>>(2);
      const auto loop = [&lock = *lock](Race* race, int me) {
        while (__atomic_load_n(&race->stop, __ATOMIC_RELAXED) == 0) {
          lock.lock(me);
          ++race->counter;
          lock.unlock(me);
        }
      };
      ours.push_back(throughput(loop, threads));
      kit_reset();
      theirs.push_back(throughput(kit, threads));
      ratios.push_back(ours.back() / theirs.back());
    }
    fmt::print("{:9} {:7} {:10.1f} {:10.1f} {:7.2f}\n", name, threads, median(ours), median(theirs), median(ratios));
  }
}

}  // namespace

int main() try {
  fmt::print("Million acquisitions a second; medians of {} pairs of runs. The target for mcs is a ratio of 0.95.\n",
             kRepeats);
  fmt::print("{:9} {:>7} {:>10} {:>10} {:>7}\n", "lock", "threads", "lockcheck", "the Kit", "ratio");
  compare<catalogue::Tas>("tas", kit_tas);
  compare<catalogue::Ticket>("ticket", kit_ticket);
  compare<catalogue::Anderson>("anderson", kit_anderson);
  compare<catalogue::Clh>("clh", kit_clh);
  compare<catalogue::Mcs>("mcs", kit_mcs);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
