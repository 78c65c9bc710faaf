// Taking two things, or one thing twice.
//
// locks-opposite-order       flaw: each thread holds the mutex that the other wants.
// locks-same-order           has no cycle to wait in.
// semaphores-opposite-order  flaw: the same, with two semaphores of value 2, of which each thread takes one twice.
// relock-plain               flaw: a thread waits for itself.
// relock-recursive           may lock again. With the parameter error_checking=1, it is told no instead.
//
// Source: Coffman, Elphick and Shoshani, ACM Computing Surveys 3(2), 1971; POSIX, pthread_mutex_lock.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool SameOrder>
struct BasicLockOrder {
  enum class State { start };

  Env& env;
  Mutex<Env> a{env, "a"};
  Mutex<Env> b{env, "b"};

  Next<State> step(State /*state*/, int me) {
    const bool a_first = SameOrder || me % 2 == 0;
    Mutex<Env>& first = a_first ? a : b;
    Mutex<Env>& second = a_first ? b : a;
    first.lock(me);
    second.lock(me);
    second.unlock(me);
    first.unlock(me);
    return finished;
  }
};

template <class Env>
using LocksOppositeOrder = BasicLockOrder<Env, false>;
template <class Env>
using LocksSameOrder = BasicLockOrder<Env, true>;

template <class Env>
struct SemaphoresOppositeOrder {
  enum class State { start };

  Env& env;
  ArrayOf<Env, Semaphore<Env>> units{env, "units", 2, 2};

  Next<State> step(State /*state*/, int me) {
    Semaphore<Env>& first = units[me % 2];
    Semaphore<Env>& second = units[1 - me % 2];
    first.acquire();
    first.acquire();
    second.acquire();
    second.release();
    first.release(2);
    return finished;
  }
};

template <class Env, MutexKind Kind>
struct BasicRelock {
  enum class State { start };
  static constexpr Traits traits{.threads = 1};

  Env& env;
  bool checks_errors = Kind != MutexKind::plain && env.parameter("error_checking", 0, 0, 1) == 1;
  Mutex<Env> mutex{env, "mutex", checks_errors ? MutexKind::error_checking : Kind};

  Next<State> step(State /*state*/, int me) {
    mutex.lock(me);
    const bool locked_again = mutex.lock(me);
    env.check(locked_again != checks_errors, "just an error-checking mutex refuses its owner");
    if (locked_again) mutex.unlock(me);
    mutex.unlock(me);
    return finished;
  }
};

template <class Env>
using RelockPlain = BasicRelock<Env, MutexKind::plain>;
template <class Env>
using RelockRecursive = BasicRelock<Env, MutexKind::recursive>;

}  // namespace lockcheck::catalogue
