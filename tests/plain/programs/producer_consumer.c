// A producer, two consumers, and a buffer of one item.
// expect: assertions holds
// expect: deadlock-freedom holds
// expect: data-race-freedom holds
// expect -D WHILE=if --memory sc --no-spurious: assertions violated
// expect -D not_full=not_empty --memory sc: deadlock-freedom violated
// expect -D not_full=not_empty --memory sc: says "sleeps on not_empty"
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

#ifndef WHILE
#define WHILE while
#endif

int buffer, count;
pthread_mutex_t mutex;
pthread_cond_t not_empty;
pthread_cond_t not_full;

void* producer(void* unused) {
  for (int item = 1; item <= 4; item++) {
    pthread_mutex_lock(&mutex);
    WHILE(count == 1) pthread_cond_wait(&not_full, &mutex);
    assert(count == 0);
    buffer = item;
    count++;
    pthread_cond_signal(&not_empty);
    pthread_mutex_unlock(&mutex);
  }
  return NULL;
}

void* consumer(void* unused) {
  for (int i = 0; i < 2; i++) {
    pthread_mutex_lock(&mutex);
    WHILE(count == 0) pthread_cond_wait(&not_empty, &mutex);
    assert(count == 1);
    printf("got %d\n", buffer);
    count--;
    pthread_cond_signal(&not_full);
    pthread_mutex_unlock(&mutex);
  }
  return NULL;
}

int main(void) {
  pthread_t threads[3];
  pthread_mutex_init(&mutex, NULL);
  pthread_cond_init(&not_empty, NULL);
  pthread_cond_init(&not_full, NULL);
  for (int i = 0; i < 3; i++) pthread_create(&threads[i], NULL, i == 0 ? producer : consumer, NULL);
  for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
  pthread_mutex_destroy(&mutex);
  return 0;
}
