// A thread has 8 MiB of stack, unless it asks for more. lockcheck can give it only a little more.
// expect: says "needs more than the 8192 KiB of stack"
// expect -DGROWN: says "needs more than the 8192 KiB of stack"
// expect -DRECURSIVE: assertions holds
// expect -DROOMY: refused "11 MiB of stack"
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
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
#ifdef ROOMY
  pthread_attr_setstacksize(&attributes, 200 << 20);
#endif
  pthread_create(&thread, &attributes, work, 0);
  pthread_join(thread, 0);
}
