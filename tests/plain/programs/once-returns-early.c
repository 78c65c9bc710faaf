// expect --main --memory sc: assertions violated
// expect --main --memory c++: data-race-freedom violated
// A once-flag that is marked before the initialiser runs. A second caller returns while the first is still at work.
#include <assert.h>
#include <pthread.h>
#include <stddef.h>

enum { FRESH, DONE };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int flag = FRESH;
static int setting, runs;

static void run_once(int* state, void (*initialiser)(void)) {
  pthread_mutex_lock(&mutex);
  const int first = *state == FRESH;
  if (first) *state = DONE;
  pthread_mutex_unlock(&mutex);
  if (!first) return;
  initialiser();
}

static void load_setting(void) {
  ++runs;
  setting = 42;
}

static void* user(void* unused) {
  run_once(&flag, load_setting);
  assert(setting == 42);
  return unused;
}

int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; ++i) pthread_create(&threads[i], NULL, user, NULL);
  for (int i = 0; i < 3; ++i) pthread_join(threads[i], NULL);
  assert(runs == 1);
  return 0;
}
