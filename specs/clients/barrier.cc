// The threads go through the barrier again and again. After each phase, all must have arrived in it.
// Put your own type in place of the standard one, and run 'lockcheck check' on this file.
#include <lockcheck/specs/marks.h>
#include <barrier>
#include <cassert>
#include <thread>

constexpr int kThreads = 2;
std::barrier<> barrier(kThreads);
int phases[2][kThreads];  // a thread may write for the next phase while another still reads

void work(int me) {
  for (int phase = 0;; phase = (phase + 1) % 4) {
    phases[phase % 2][me] = phase + 1;
    barrier.arrive_and_wait();
    for (const int other : phases[phase % 2]) assert(other == phase + 1);
    lockcheck_progress();
  }
}

int main() {
  std::thread threads[kThreads];
  for (int me = 0; me < kThreads; ++me) threads[me] = std::thread(work, me);
  for (std::thread& thread : threads) thread.join();
}
