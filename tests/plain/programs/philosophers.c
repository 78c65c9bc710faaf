// Five philosophers, who eat twice. The mistake is that all take the left fork first.
// expect: assertions holds
// expect: deadlock-freedom holds
// expect: data-race-freedom holds
// expect -D MISTAKE --memory sc: deadlock-freedom violated
// expect -D MISTAKE --memory sc: says "Wait-for cycle: philosopher 1 -> forks[1] -> philosopher 2"
// expect -D MISTAKE --memory sc: says "Main waits for philosopher 1 to end."
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#define N 5
pthread_mutex_t forks[N];

void* philosopher(void* argument) {
  int me = *(int*)argument;
  int first = me, second = (me + 1) % N;
#ifndef MISTAKE
  if (second == 0) second = first, first = 0;
#endif
  for (int meal = 0; meal < 2; meal++) {
    pthread_mutex_lock(&forks[first]);
    pthread_mutex_lock(&forks[second]);
    printf("philosopher %d eats\n", me);
    sleep(1);
    pthread_mutex_unlock(&forks[second]);
    pthread_mutex_unlock(&forks[first]);
  }
  pthread_exit(NULL);
}

int main(void) {
  pthread_t threads[N];
  int numbers[N];
  for (int i = 0; i < N; i++) pthread_mutex_init(&forks[i], NULL);
  for (int i = 0; i < N; i++) {
    numbers[i] = i;
    pthread_create(&threads[i], NULL, philosopher, &numbers[i]);
  }
  for (int i = 0; i < N; i++) pthread_join(threads[i], NULL);
  return 0;
}
