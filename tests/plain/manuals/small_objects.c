// expect -DCASE=1: says "access outside any object"
// expect -DCASE=2: says "access outside any object"
// expect -DCASE=3: says "access past the end of word"
// expect -DCASE=4: says "access outside any object"
// expect -DCASE=5: says "access outside any object"
// expect -DCASE=6: says "memcpy is given ranges that overlap"
// expect -DCASE=7: says "use after free"
// expect -DCASE=8: assertions holds
// Objects that are too small for their use. The last case is right: a mapping has whole pages.
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

const int primes[3] = {2, 3, 5};
_Thread_local char own[5];

int main(void) {
  volatile int five = 5;
  char word[5] = "word";
  char* const page = mmap(0, 100, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
#if CASE == 1
  const int* const prime = primes;
  five = prime[five - 2];
#elif CASE == 2
  char* const letter = own;
  letter[five] = 1;
#elif CASE == 3
  memcpy(word, "alpha", five + 1);
#elif CASE == 4
  sem_init(malloc(sizeof(sem_t*)), 0, 1);
#elif CASE == 5
  pthread_barrier_init(malloc(sizeof(pthread_barrier_t*)), 0, 1);
#elif CASE == 6
  memcpy(word, word + 1, five - 2);
#elif CASE == 7
  munmap(page, 100);
  page[0] = 1;
#else
  page[4095] = own[five - 1] = word[primes[five - 4]];
  memmove(word, word + 1, five - 1);
  munmap(page, 4096);
#endif
}
