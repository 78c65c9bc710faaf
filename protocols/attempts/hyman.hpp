// A published simplification of Dekker's lock: wait until the other does not want it, then take the turn.
//
// Flaw: between those two steps the other can arrive and enter, and then both are inside.
// Source: Hyman, Communications of the ACM 9(1), 1966.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct Hyman {
  enum class State { lock, check_turn, await_other, unlock };
  static constexpr Traits traits = two_threads;

  Env& env;
  Array<Env, bool> want{env, "want", 2};
  Atomic<Env, int> turn{env, "turn"};

  Next<State> step(State state, int me) {
    switch (state) {
      case State::lock:
        want[me].store(true);
        return State::check_turn;
      case State::check_turn:
        if (turn.load() == me) return acquired;
        return State::await_other;
      case State::await_other:
        if (want[1 - me].load()) return spin(State::await_other);
        turn.store(me);
        return State::check_turn;
      case State::unlock:
        break;
    }
    want[me].store(false);
    return released;
  }
};

}  // namespace lockcheck::catalogue
