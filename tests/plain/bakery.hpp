// Its numbers grow only under contention, which random walks seldom keep up for long.
// expect -n 3: starvation-freedom holds-within-bounds
// expect -n 3: says "bypass at least 2"
#include <algorithm>
#include <atomic>

struct Lock {
  std::atomic<bool> choosing[3] = {};
  std::atomic<long> number[3] = {};

  void lock(int id) {
    choosing[id] = true;
    long mine = 0;
    for (const auto& other : number) mine = std::max(mine, other.load());
    number[id] = ++mine;
    choosing[id] = false;
    for (int other = 0; other < 3; ++other) {
      while (other != id && choosing[other]) {
      }
      for (long theirs = 0;
           other != id && (theirs = number[other]) != 0 && std::pair(theirs, other) < std::pair(mine, id);) {
      }
    }
  }
  void unlock(int id) { number[id] = 0; }
};
