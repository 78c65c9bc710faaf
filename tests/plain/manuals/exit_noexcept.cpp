// expect --memory sc: says "terminate"
// pthread_exit unwinds into a noexcept function, which calls std::terminate.
#include <pthread.h>

static bool is_stopping = true;

static void poll_for_stop() noexcept {
  if (is_stopping) pthread_exit(nullptr);
}

static void* worker(void*) {
  poll_for_stop();
  return nullptr;
}

int main() {
  pthread_t thread;
  pthread_create(&thread, nullptr, worker, nullptr);
  pthread_join(thread, nullptr);
}
