// expect: data-race-freedom holds
// expect: deadlock-freedom holds
// expect -DPEEKS: data-race-freedom violated
// A barrier's completion sees what all have written. One who only arrives sees nothing of the others.
#include <pthread.h>

#include <barrier>
#include <cassert>
#include <semaphore>

static int parts[2];
static int sum;
#ifdef _LIBCPP_VERSION  // the constructor of libstdc++ 12 is not constexpr
constinit
#endif
    static std::binary_semaphore done{0};
static std::barrier met(2, []() noexcept { sum = parts[0] + parts[1]; });

static void* help(void* argument) {
  parts[1] = 2;
  met.arrive_and_wait();
  assert(sum == 3);
  done.release();
  return argument;
}

int main() {
  pthread_t other;
  pthread_create(&other, nullptr, help, nullptr);
  parts[0] = 1;
  auto token = met.arrive();
#ifdef PEEKS
  parts[0] = 1;
#endif
  met.wait(static_cast<decltype(token)&&>(token));
  done.acquire();
  sum = 0;
  pthread_join(other, nullptr);
}
