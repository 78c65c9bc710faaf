// expect --memory sc: assertions passes
// A logging helper passes its arguments on to vprintf.
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>

static void say(const char* format, ...) {
  va_list rest;
  va_start(rest, format);
  vprintf(format, rest);
  va_end(rest);
}

static void* worker(void* unused) {
  say("worker %d\n", 1);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  pthread_join(thread, 0);
}
