// A parent waits for its child to end.
//
// join-without-flag  flaw: a signal that comes before the wait is lost.
// join-without-lock  flaw: the signal can come between the parent's test of the flag and its sleep.
// join               has the flag, the mutex and the loop. With the parameter semaphore=1, it uses a semaphore of 0.
//
// Source: Arpaci-Dusseau, Operating Systems: Three Easy Pieces, on condition variables.
#pragma once

#include <array>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

enum class JoinVariant { correct, without_flag, without_lock };

template <class Env, JoinVariant Variant>
struct BasicJoin {
  enum class State { join, await_child, end };
  static constexpr std::array roles{Role<State>{.name = "parent", .start = State::join, .fixed = true},
                                    Role<State>{.name = "child", .start = State::end, .fixed = true}};

  Env& env;
  bool by_semaphore = Variant == JoinVariant::correct && env.parameter("semaphore", 0, 0, 1) == 1;
  Mutex<Env> mutex{env, "mutex"};
  Condition<Env> ended{env, "ended"};
  Semaphore<Env> ends{env, "ends", 0};
  Atomic<Env, bool> child_done{env, "done"};

  Next<State> step(State state, int me) {
    if (by_semaphore) return step_by_semaphore(state);
    switch (state) {
      case State::join:
        mutex.lock(me);
        if (Variant != JoinVariant::without_flag) return State::await_child;
        ended.wait(mutex, me);
        break;
      case State::await_child:
        if (child_done.load()) break;
        ended.wait(mutex, me);
        return State::await_child;
      case State::end:
        if (Variant != JoinVariant::without_lock) mutex.lock(me);
        if (Variant != JoinVariant::without_flag) child_done.store(true);
        ended.signal();
        if (Variant == JoinVariant::without_lock) return finished;
    }
    mutex.unlock(me);
    return finished;
  }

  Next<State> step_by_semaphore(State state) {
    if (state == State::end) {
      child_done.store(true);
      ends.release();
    } else {
      ends.acquire();
      env.check(child_done.load(), "the child has ended");
    }
    return finished;
  }
};

template <class Env>
using Join = BasicJoin<Env, JoinVariant::correct>;
template <class Env>
using JoinWithoutFlag = BasicJoin<Env, JoinVariant::without_flag>;
template <class Env>
using JoinWithoutLock = BasicJoin<Env, JoinVariant::without_lock>;

}  // namespace lockcheck::catalogue
