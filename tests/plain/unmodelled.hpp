// What the checker cannot model, it refuses by name and line, but only if a run reaches it.
// expect: mutual-exclusion holds
// expect --set reach=1 --class Reaching: refused "unmodelled.hpp:35, reaches the inline assembly 'cpuid'"
// expect --set reach=2 --class Reaching: refused "system call 73"
// expect --set reach=3 --class Reaching: refused "calls 'flock'"
// expect --set reach=4 --class Reaching: refused "memory that the checker cannot see"
// expect --set reach=5 --class Reaching: refused "frees memory that the library has allocated"
// expect --set reach=6 --class Reaching: refused "calls 'elsewhere::log(int)', which is not defined"
// expect --set reach=7 --class Reaching: refused "uses 'elsewhere::counts', which is not defined"
// expect --set reach=8 --class Reaching: refused "'movnti"
// expect --class Reaching: refused "--set reach=N"
#include <immintrin.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>

namespace elsewhere {
void log(int);
extern long counts[];
}  // namespace elsewhere

struct Reaching {
  explicit Reaching(int reach) : reach(reach) {}

  int reach;
  int word = 0;
  char* foreign = realpath(".", nullptr);
  std::atomic<bool> held{false};

  void lock() {
    int leaf = 0;
    if (reach == 1) asm volatile("cpuid" : "+a"(leaf) : : "rbx", "rcx", "rdx");
    if (reach == 2) syscall(SYS_flock, 0, LOCK_EX);
    if (reach == 3) flock(0, LOCK_EX);
    if (reach == 4) *foreign = '1';
    if (reach == 5) std::free(foreign);
    if (reach == 6) elsewhere::log(1);
    if (reach == 7) ++elsewhere::counts[40];
    if (reach == 8) _mm_stream_si32(&word, 1);
    while (held.exchange(true)) {
    }
  }
  void unlock() { held = false; }
};

struct Lock : Reaching {
  Lock() : Reaching(0) {}
};
