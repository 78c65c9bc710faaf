// Four ways to build a counting semaphore, each used as a lock that admits two of three threads.
//
// semaphore-spinning        takes a unit by compare-and-swap. A thread can starve.
// semaphore-sleeping        keeps a value that may go negative and a queue of sleepers, under any spin lock.
// semaphore-from-binary     keeps a count under one binary semaphore and sleeps on another.
// semaphore-from-condition  keeps a value that never goes negative, under a mutex.
//
// All keep the limit and are free of deadlock.
// Sources: Dijkstra, Cooperating Sequential Processes, 1965; Silberschatz, Galvin and Gagne, Operating System
// Concepts; Arpaci-Dusseau, Operating Systems: Three Easy Pieces.
#pragma once

#include <lockcheck/protocols/protocol.hpp>
#include <lockcheck/protocols/spin/test_and_set.hpp>

namespace lockcheck::catalogue {

inline constexpr Traits two_of_three{.threads = 3, .admits = 2};

template <class Env>
struct SemaphoreSpinning {
  enum class State { lock, unlock };
  static constexpr Traits traits = two_of_three;

  Env& env;
  Atomic<Env, int> value{env, "value", traits.admits};

  Next<State> step(State state, int /*me*/) {
    if (state == State::unlock) {
      value.fetch_add(1);
      return released;
    }
    int seen = value.load();
    if (seen > 0 && value.compare_exchange_weak(seen, seen - 1)) return acquired;
    return spin(State::lock);
  }
};

template <class Env, template <class> class SpinLock>
struct BasicSemaphoreSleeping {
  enum class State { lock, unlock };
  static constexpr Traits traits = two_of_three;

  Env& env;
  Part<Env, SpinLock> guard{env, "guard"};
  Plain<Env, int> value{env, "value", traits.admits};  // if negative, how many sleep
  PlainArray<Env, Link> sleepers{env, "sleepers", env.threads()};
  ArrayOf<Env, Semaphore<Env>> wake_up{env, "wake_up", env.threads()};  // remembers one that comes before the sleep

  Next<State> step(State state, int me) {
    guard.lock(me);
    if (state == State::lock) {
      const int left = value.add(-1);
      if (left < 0) sleepers[-left - 1].store(me);
      guard.unlock(me);
      if (left < 0) wake_up[me].acquire();
      return acquired;
    }
    const int left = value.add(1);
    if (left <= 0) {
      wake_up[sleepers[0].load()].release();
      for (int place = 0; place < -left; ++place) sleepers[place].store(sleepers[place + 1].load());
      sleepers[-left].store(null);
    }
    guard.unlock(me);
    return released;
  }
};

template <class Env>
using SemaphoreSleeping = BasicSemaphoreSleeping<Env, Tas>;

template <class Env>
struct SemaphoreFromBinary {
  enum class State { lock, unlock };
  static constexpr Traits traits = two_of_three;

  Env& env;
  Semaphore<Env> guard{env, "guard", 1};
  Semaphore<Env> delay{env, "delay", 0};
  Plain<Env, int> count{env, "count", traits.admits};

  Next<State> step(State state, int /*me*/) {
    guard.acquire();
    if (state == State::unlock) {
      // The woken thread gets the guard too. Otherwise `delay` could be released twice, and it is binary.
      (count.add(1) <= 0 ? delay : guard).release();
      return released;
    }
    if (count.add(-1) < 0) {
      guard.release();
      delay.acquire();
    }
    guard.release();
    return acquired;
  }
};

template <class Env>
struct SemaphoreFromCondition {
  enum class State { lock, take, unlock };
  static constexpr Traits traits = two_of_three;

  Env& env;
  Mutex<Env> mutex{env, "mutex"};
  Condition<Env> positive{env, "positive"};
  Plain<Env, int> value{env, "value", traits.admits};

  Next<State> step(State state, int me) {
    switch (state) {
      case State::lock:
        mutex.lock(me);
        return State::take;
      case State::take:
        if (value.load() == 0) {
          positive.wait(mutex, me);
          return State::take;
        }
        env.check(value.add(-1) >= 0, "the value is never negative");
        mutex.unlock(me);
        return acquired;
      case State::unlock:
        break;
    }
    mutex.lock(me);
    value.add(1);
    positive.signal();
    mutex.unlock(me);
    return released;
  }
};

}  // namespace lockcheck::catalogue
