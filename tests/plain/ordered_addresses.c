// Two mutexes are taken in the order of their addresses. Which comes first is up to the linker, unless both lie in one
// array. A loop up to the end of an array orders nothing either: the note names the first line that does.
// expect --memory sc: deadlock-freedom holds
// expect --memory sc: says "not checked: the other order of the two objects"
// expect --memory sc: says "ordered_addresses.c:19"
// expect --memory sc -DBY_DIFFERENCE: says "ordered_addresses.c:16"
#include <pthread.h>

static pthread_mutex_t row[2], savings, checking;

static int is_before(pthread_mutex_t* one, pthread_mutex_t* other) { return one < other; }

static void* transfer(void* from) {
  const pthread_mutex_t* const source = from;
#ifdef BY_DIFFERENCE
  const long distance = (const char*)source - (const char*)&savings;
  const int is_savings_first = distance > 0;
#else
  const int is_savings_first = &savings < source;
#endif
  pthread_mutex_lock(is_savings_first ? &savings : &checking);
  pthread_mutex_lock(is_savings_first ? &checking : &savings);
  pthread_mutex_unlock(&savings);
  pthread_mutex_unlock(&checking);
  return 0;
}

int main(void) {
  for (pthread_mutex_t* mutex = row; is_before(mutex, row + 2); ++mutex) pthread_mutex_init(mutex, 0);
  pthread_t thread;
  pthread_create(&thread, 0, transfer, &checking);
  transfer(&checking);
  pthread_join(thread, 0);
}
