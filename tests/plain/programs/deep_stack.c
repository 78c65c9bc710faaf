// Right on the usual stacks of 8 MiB. A thread has less here, which is no fault of the program's.
// expect: refused "760 KiB of stack"
// expect -DGROWN: refused "760 KiB of stack"
// expect -DRECURSIVE: refused "760 KiB of stack"
#include <pthread.h>

static int descend(int depth) {
#if defined(RECURSIVE)
  char frame[20000];
#elif defined(GROWN)
  char frame[depth * 30000];
#else
  char frame[2 << 20];
#endif
  frame[0] = 1;
  return depth == 1 ? frame[0] : descend(depth - 1);
}

static void* work(void* unused) { return descend(50) == 1 ? unused : 0; }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  pthread_join(thread, 0);
}
