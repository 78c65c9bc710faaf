// Broken: thread 1 goes in after 30,000 tries, on a line where thread 0 counts for ever.
// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
#include <atomic>

struct Lock {
  std::atomic<bool> want[2] = {false, false};
  void lock(int me) {
    want[me] = true;
    for (long tries = 0; want[1 - me] && (me == 0 || tries < 30'000);) ++tries;
  }
  void unlock(int me) { want[me] = false; }
};
