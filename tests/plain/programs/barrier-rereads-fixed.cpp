// expect --main --memory sc: assertions holds
// expect --main --memory sc: deadlock-freedom holds
// expect --main --memory c++: assertions passes
// expect --main --memory c++: deadlock-freedom passes
// expect --main --memory c++: data-race-freedom passes
// A barrier that learns who is last from the addition itself.
#include <atomic>
#include <cassert>
#include <thread>
#include <vector>

constexpr int kThreads = 2, kRounds = 2;

std::atomic<int> arrived{0}, phase{0};
std::atomic<int> reached[kThreads];

void arrive_and_wait() {
  const int mine = phase.load();
  if (arrived.fetch_add(1) + 1 == kThreads) {
    arrived.store(0);
    phase.store(mine + 1);
  } else {
    while (phase.load() == mine) std::this_thread::yield();
  }
}

void worker(int me) {
  for (int round = 1; round <= kRounds; ++round) {
    reached[me].store(round);
    arrive_and_wait();
    for (const auto& other : reached) assert(other.load() >= round);
  }
}

int main() {
  std::vector<std::thread> threads;
  for (int i = 0; i < kThreads; ++i) threads.emplace_back(worker, i);
  for (auto& thread : threads) thread.join();
}
