// SV-COMP's tests are preprocessed, and so declare the library's functions themselves.
// expect --memory sc: assertions violated
typedef unsigned long pthread_t;
extern int pthread_create(pthread_t*, const void*, void* (*)(void*), void*);
extern int pthread_join(pthread_t, void**);
extern void reach_error(void);

int total;

void* add(void* unused) {
  total = total + 1;
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, add, 0);
  add(0);
  pthread_join(thread, 0);
  if (total != 2) reach_error();
}
