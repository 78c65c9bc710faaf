// A constant number of accesses when nobody else is there; only a collision makes a thread look at all the others.
//
// Guarantee: exclusion and deadlock freedom. A thread can starve.
// Source: Lamport, ACM TOCS 5(1), 1987.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct LamportFast {
  enum class State { lock, await_all, await_free, unlock };
  struct Local {
    int other = 0;
  };

  Env& env;
  Array<Env, bool> b{env, "b", env.threads()};
  Atomic<Env, int> x{env, "x"};
  Atomic<Env, Link> y{env, "y"};

  Next<State> step(State state, int me, Local& my) {
    switch (state) {
      case State::lock:
        b[me].store(true);
        x.store(me);
        if (y.load() != null) {
          b[me].store(false);
          return State::await_free;
        }
        y.store(me);
        if (x.load() == me) return acquired;
        b[me].store(false);
        my.other = 0;
        return State::await_all;
      case State::await_all:
        if (b[my.other].load()) return spin(State::await_all);
        if (++my.other < env.threads()) return State::await_all;
        if (y.load() == me) return acquired;
        return State::await_free;
      case State::await_free:
        if (y.load() != null) return spin(State::await_free);
        return State::lock;
      case State::unlock:
        break;
    }
    y.store(null);
    b[me].store(false);
    return released;
  }
};

}  // namespace lockcheck::catalogue
