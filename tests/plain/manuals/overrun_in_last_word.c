// expect --memory sc: assertions violated
// A name is copied into a block that has no room for its closing zero.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static void* worker(void* name) {
  free(name);
  return 0;
}

int main(void) {
  const char* wanted = "alpha";
  char* name = malloc(strlen(wanted));
  strcpy(name, wanted);
  pthread_t thread;
  pthread_create(&thread, 0, worker, name);
  pthread_join(thread, 0);
}
