// expect --main --memory sc: deadlock-freedom violated
// A barrier that adds to its count and then reads it again. Two threads can both think that they are last, and the
// slower one's reset erases the faster one's next arrival.
#include <atomic>
#include <cassert>
#include <thread>
#include <vector>

constexpr int kThreads = 2, kRounds = 2;

std::atomic<int> arrived{0}, phase{0};
std::atomic<int> reached[kThreads];

void arrive_and_wait() {
  const int mine = phase.load();
  arrived.fetch_add(1);
  if (arrived.load() == kThreads) {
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
