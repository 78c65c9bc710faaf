// expect --memory sc: says "does not throw it again"
// A catch-all swallows the unwinding of pthread_exit, at which glibc aborts the process.
#include <pthread.h>

static int failures;
static void serve() { pthread_exit(nullptr); }

static void* worker(void*) {
  try {
    serve();
  } catch (...) {
    ++failures;
  }
  return nullptr;
}

int main() {
  pthread_t thread;
  pthread_create(&thread, nullptr, worker, nullptr);
  pthread_join(thread, nullptr);
}
