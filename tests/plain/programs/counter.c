// Two threads add to one counter.
// expect: assertions holds
// expect: deadlock-freedom holds
// expect: data-race-freedom holds
// expect -D MISTAKE: assertions violated
// expect -D MISTAKE: data-race-freedom violated
// expect -D MISTAKE: says "prints: counter = "
// expect -D MISTAKE -D ROUNDS=1000000: data-race-freedom violated
// expect -D MISTAKE -D ROUNDS=1000000: assertions holds-within-bounds
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 5
#endif

int counter;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

void* add(void* unused) {
  for (int i = 0; i < ROUNDS; i++) {
#ifdef MISTAKE
    counter++;
#else
    pthread_mutex_lock(&mutex);
    counter++;
    pthread_mutex_unlock(&mutex);
#endif
  }
}

int main() {
  pthread_t one, other;
  pthread_create(&one, NULL, add, NULL);
  pthread_create(&other, NULL, add, NULL);
  pthread_join(one, NULL);
  pthread_join(other, NULL);
  printf("counter = %d\n", counter);
  assert(counter == 2 * ROUNDS);
  return 0;
}
