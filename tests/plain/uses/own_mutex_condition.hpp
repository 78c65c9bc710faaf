// A condition variable that is tied to a mutex of the same file when it is made, and must be signalled with that held.
// expect --class CondVar --memory sc --set notify_inside=1: deadlock-freedom holds
// expect --class CondVar --set notify_inside=1: data-race-freedom holds
// expect --class CondVar --memory c++: data-race-freedom violated
// expect --class CondVar --set notify_inside=1 -DBROKEN --memory sc: assertions violated
#include <semaphore.h>

class Mutex {
  sem_t free_;

 public:
  Mutex() { sem_init(&free_, 0, 1); }
  void Lock() { sem_wait(&free_); }
  void Unlock() { sem_post(&free_); }
};

class CondVar {
  Mutex* mutex_;
  sem_t wake_ups_;
  int waiters_ = 0;

 public:
  explicit CondVar(Mutex* mutex) : mutex_(mutex) { sem_init(&wake_ups_, 0, 0); }
  void Wait() {
    ++waiters_;
    mutex_->Unlock();
    sem_wait(&wake_ups_);
#ifndef BROKEN
    mutex_->Lock();
#endif
  }
  void Signal() {
    if (waiters_ == 0) return;
    --waiters_;
    sem_post(&wake_ups_);
  }
};
