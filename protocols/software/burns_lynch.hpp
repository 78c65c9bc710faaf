// One bit a thread, which is the least possible: give way to lower ids, and wait out higher ones.
//
// Guarantee: exclusion and deadlock freedom. Every thread but the first can starve.
// Source: Burns and Lynch, Information and Computation 107(2), 1993.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct BurnsLynch {
  enum class State { lock, await_higher, unlock };
  struct Local {
    int other = 0;
  };

  Env& env;
  Array<Env, bool> flag{env, "flag", env.threads()};

  Next<State> step(State state, int me, Local& my) {
    switch (state) {
      case State::lock:
        flag[me].store(false);
        if (any_lower(me)) return spin(State::lock);
        flag[me].store(true);
        if (any_lower(me)) return spin(State::lock);
        my.other = me + 1;
        return State::await_higher;
      case State::await_higher:
        if (my.other == env.threads()) return acquired;
        if (flag[my.other].load()) return spin(State::await_higher);
        ++my.other;
        return State::await_higher;
      case State::unlock:
        break;
    }
    flag[me].store(false);
    return released;
  }

  bool any_lower(int me) {
    for (int other = 0; other < me; ++other) {
      if (flag[other].load()) return true;
    }
    return false;
  }
};

}  // namespace lockcheck::catalogue
