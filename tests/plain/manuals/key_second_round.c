// expect --memory sc: says "double free"
// A key's destructor leaves the freed block as the key's value, so a second round frees it again.
#include <pthread.h>
#include <stdlib.h>

static pthread_key_t key;
static void flush(void) {}

static void drop(void* buffer) {
  pthread_setspecific(key, buffer);  // so that flush() can still find it
  flush();
  free(buffer);
}

static void* worker(void* unused) {
  pthread_setspecific(key, malloc(8));
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_key_create(&key, drop);
  pthread_create(&thread, 0, worker, 0);
  pthread_join(thread, 0);
}
