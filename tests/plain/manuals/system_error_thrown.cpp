// expect --memory sc: assertions passes
// A wrapper throws std::system_error when a try fails, and its caller catches that.
#include <pthread.h>

#include <cassert>
#include <system_error>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void take_now() {
  if (const int error = pthread_mutex_trylock(&mutex)) throw std::system_error(error, std::generic_category());
}

int main() {  // NOLINT(bugprone-exception-escape)
  take_now();
  try {
    take_now();
    assert(false);
  } catch (const std::system_error& error) {
    assert(error.code().value() == EBUSY);
  }
}
