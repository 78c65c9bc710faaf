// First attempts with one variable that says whose turn it is.
//
// strict-alternation  flaw: a thread that stays away keeps its turn, and the other waits for ever.
// turn-other          gives the turn away on arrival. Flaw: a thread that is alone waits for ever.
// turn-self           takes the turn on arrival. Flaw: that takes it from a thread that is inside.
//
// Sources: Dijkstra, Cooperating Sequential Processes, 1965; Peterson, Information Processing Letters 12(3), 1981.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

enum class OnArrival { wait, give_turn, take_turn };

template <class Env, OnArrival Arrival>
struct BasicTurn {
  enum class State { lock, wait, unlock };
  static constexpr Traits traits = two_threads;

  Env& env;
  Atomic<Env, int> turn{env, "turn"};

  Next<State> step(State state, int me) {
    const int other = 1 - me;
    switch (state) {
      case State::lock:
        if (Arrival == OnArrival::give_turn) turn.store(other);
        if (Arrival == OnArrival::take_turn) turn.store(me);
        return State::wait;
      case State::wait:
        if (turn.load() != me) return spin(State::wait);
        return acquired;
      case State::unlock:
        break;
    }
    turn.store(other);
    return released;
  }
};

template <class Env>
using StrictAlternation = BasicTurn<Env, OnArrival::wait>;
template <class Env>
using TurnOther = BasicTurn<Env, OnArrival::give_turn>;
template <class Env>
using TurnSelf = BasicTurn<Env, OnArrival::take_turn>;

}  // namespace lockcheck::catalogue
