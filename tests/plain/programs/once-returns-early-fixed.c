// expect --main --memory sc: assertions holds
// expect --main --memory sc: deadlock-freedom holds
// expect --main --memory c++: assertions passes
// expect --main --memory c++: deadlock-freedom passes
// expect --main --memory c++: data-race-freedom passes
// A once-flag with three states. A second caller waits until the initialiser has finished.
#include <assert.h>
#include <pthread.h>
#include <stddef.h>

enum { FRESH, RUNNING, DONE };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t finished = PTHREAD_COND_INITIALIZER;
static int flag = FRESH;
static int setting, runs;

static void run_once(int* state, void (*initialiser)(void)) {
  pthread_mutex_lock(&mutex);
  while (*state == RUNNING) pthread_cond_wait(&finished, &mutex);
  const int first = *state == FRESH;
  if (first) *state = RUNNING;
  pthread_mutex_unlock(&mutex);
  if (!first) return;
  initialiser();
  pthread_mutex_lock(&mutex);
  *state = DONE;
  pthread_cond_broadcast(&finished);
  pthread_mutex_unlock(&mutex);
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
