// expect --memory sc: assertions violated
// Two freed blocks wait in the freeing thread's cache, so another thread's malloc gives a third address. The table has
// room for two.
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

struct node {
  int value;
};
static uintptr_t known[2];

static struct node* new_node(void) { return malloc(sizeof(struct node)); }

static void* worker(void* unused) {
  struct node* mine = new_node();
  assert((uintptr_t)mine == known[0] || (uintptr_t)mine == known[1]);
  free(mine);
  return unused;
}

int main(void) {
  struct node* first = new_node();
  struct node* second = new_node();
  known[0] = (uintptr_t)first;
  known[1] = (uintptr_t)second;
  free(first);
  free(second);
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  pthread_join(thread, NULL);
}
