// Write your name, raise `busy`, and enter if the name is still yours.
//
// Flaw: it excludes, but a thread that raises `busy` and then loses the turn leaves it raised for ever.
// Source: Herlihy and Shavit, The Art of Multiprocessor Programming, exercises on mutual exclusion.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct Flaky {
  enum class State { lock, unlock };

  Env& env;
  Atomic<Env, int> turn{env, "turn"};
  Atomic<Env, bool> busy{env, "busy"};

  Next<State> step(State state, int me) {
    if (state == State::unlock) {
      busy.store(false);
      return released;
    }
    turn.store(me);
    if (busy.load()) return spin(State::lock);
    busy.store(true);
    if (turn.load() != me) return spin(State::lock);
    return acquired;
  }
};

}  // namespace lockcheck::catalogue
