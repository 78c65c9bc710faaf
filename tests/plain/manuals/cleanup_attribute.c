// expect --memory sc: assertions passes
// A cleanup function runs while its variable still lives, though Clang places the call outside the block.
#include <assert.h>
#include <pthread.h>

struct guard {
  pthread_mutex_t* mutex;
  long unused[3];
};

static pthread_mutex_t outer = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t inner = PTHREAD_MUTEX_INITIALIZER;
static int total;

static void release(struct guard* guard) { pthread_mutex_unlock(guard->mutex); }

static void* add(void* unused) {
  pthread_mutex_lock(&outer);
  pthread_mutex_lock(&inner);
  {
    __attribute__((cleanup(release))) struct guard first = {&outer};
    __attribute__((cleanup(release))) struct guard second = {&inner};
    ++total;
  }
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, add, 0);
  add(0);
  pthread_join(thread, 0);
  assert(total == 2);
}
