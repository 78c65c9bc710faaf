// expect --memory sc -DCASE=1: deadlock-freedom violated
// expect --memory sc -DCASE=2: deadlock-freedom holds
// expect --memory sc -DCASE=3: assertions holds
// expect --memory sc -DCASE=4 -DMUTEX=timed_mutex: assertions violated
// expect --memory sc -DCASE=4 -DMUTEX=shared_mutex: assertions violated
// expect --memory sc -DCASE=5 --flag=-march=native: assertions holds
// A wait compares bits (1, 2), a semaphore gives its permits at once (3), only the owner may unlock (4), and a copy
// uses no wide registers, whatever the processor has (5).
#include <pthread.h>

#include <atomic>
#include <cassert>
#include <mutex>
#include <semaphore>
#include <shared_mutex>

#if CASE == 1 || CASE == 2
constexpr double kOld = CASE == 1 ? __builtin_nan("") : 0.0;
static std::atomic<double> value{kOld};
static void first() { value.wait(kOld); }
static void second() {
  value.store(-0.0);
  if (CASE == 2) value.notify_one();
}
#elif CASE == 3
static std::counting_semaphore<2> permits{0};
static void first() {
  permits.acquire();
  assert(permits.try_acquire());
}
static void second() { permits.release(2); }
#elif CASE == 4
static std::MUTEX mutex;
static std::atomic<bool> is_locked;
static void first() {
  mutex.lock();
  is_locked = true;
}
static void second() {
  if (is_locked) mutex.unlock();
}
#else
struct Line {
  long words[8];
};
static Line lines[2];
static void first() { lines[0] = lines[1]; }
static void second() {}
#endif

int main() {
  pthread_t other;
  pthread_create(
      &other, nullptr, [](void* argument) { return second(), argument; }, nullptr);
  first();
  pthread_join(other, nullptr);
}
