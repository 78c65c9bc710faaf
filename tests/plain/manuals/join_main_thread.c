// expect --memory sc: assertions passes
// main leaves by pthread_exit, and a worker joins it, as POSIX allows.
#include <assert.h>
#include <pthread.h>

static pthread_t first;
static int answer;

static void* heir(void* unused) {
  void* result;
  const int error = pthread_join(first, &result);
  assert(error == 0 && *(int*)result == 42);
  return 0;
}

int main(void) {
  pthread_t thread;
  first = pthread_self();
  pthread_create(&thread, 0, heir, 0);
  answer = 42;
  pthread_exit(&answer);
}
