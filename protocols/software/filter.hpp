// Peterson's lock for N threads: N - 1 levels, each of which holds back the last thread to arrive at it.
//
// Guarantee: exclusion and starvation freedom. From three threads on, a slow one can be overtaken without bound.
// Source: Peterson, Information Processing Letters 12(3), 1981.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct Filter {
  enum class State { lock, scan, unlock };
  struct Local {
    int level = 0;
    int other = 0;
  };

  Env& env;
  Array<Env, int> level{env, "level", env.threads()};
  Array<Env, int> victim{env, "victim", env.threads()};

  Next<State> step(State state, int me, Local& my) {
    switch (state) {
      case State::lock:
        my = {my.level + 1, 0};
        if (my.level == env.threads()) return acquired;
        level[me].store(my.level);
        victim[my.level].store(me);
        return State::scan;
      case State::scan:
        if (my.other == env.threads()) return State::lock;
        if (my.other != me && level[my.other].load() >= my.level && victim[my.level].load() == me) {
          return spin(State::scan);
        }
        ++my.other;
        return State::scan;
      case State::unlock:
        break;
    }
    level[me].store(0);
    return released;
  }
};

}  // namespace lockcheck::catalogue
