// expect --memory sc: assertions holds
// What POSIX promises of a thread's end: handlers run in order, a handler may look at the unwinding if it lets it go
// on, and no later thread has the id of an earlier one. The same seed gives the same numbers.
#include <cxxabi.h>
#include <pthread.h>
#include <unistd.h>

#include <cassert>
#include <cstdlib>

static int trail;
static pid_t ids[2];

static void note(void* digit) { trail = 10 * trail + int(long(digit)); }

static void* work(void* id) {
  *static_cast<pid_t*>(id) = gettid();
  pthread_cleanup_push(note, (void*)3);
  try {
    pthread_cleanup_push(note, (void*)1);
    pthread_exit(nullptr);
    pthread_cleanup_pop(0);
#ifndef _LIBCPPABI_VERSION
  } catch (abi::__forced_unwind&) {
#else  // libc++ has no name for it
  } catch (...) {
#endif
    note((void*)2);
    throw;
  }
  pthread_cleanup_pop(0);
  return nullptr;
}

int main() {
  for (pid_t& id : ids) {
    pthread_t thread;
    pthread_create(&thread, nullptr, work, &id);
    pthread_join(thread, nullptr);
  }
  assert(trail == 123123 && ids[0] != ids[1]);
  // NOLINTBEGIN(cert-msc32-c, cert-msc51-cpp, concurrency-mt-unsafe): the seed is what is tested
  std::srand(7);
  const int first = std::rand();
  std::srand(7);
  assert(std::rand() == first && std::rand() != first);
  // NOLINTEND(cert-msc32-c, cert-msc51-cpp, concurrency-mt-unsafe)
}
