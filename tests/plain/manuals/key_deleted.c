// expect --memory sc: assertions passes
// Once a key is deleted its destructor is no longer called, so the thread frees its own buffer.
#include <pthread.h>
#include <stdlib.h>

static pthread_key_t key;

static void* worker(void* unused) {
  void* buffer = malloc(8);
  pthread_setspecific(key, buffer);
  pthread_key_delete(key);
  free(buffer);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_key_create(&key, free);
  pthread_create(&thread, 0, worker, 0);
  pthread_join(thread, 0);
}
