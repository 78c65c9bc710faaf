// Two threads: when both want the lock, the one whose turn it is not withdraws until it is.
//
// Guarantee: exclusion and starvation freedom. A thread that has withdrawn can be overtaken any number of times.
// Source: Dekker's solution, in Dijkstra, Cooperating Sequential Processes, 1965.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct Dekker {
  enum class State { lock, contend, withdrawn, unlock };
  static constexpr Traits traits = two_threads;

  Env& env;
  Array<Env, bool> want{env, "want", 2};
  Atomic<Env, int> turn{env, "turn"};

  Next<State> step(State state, int me) {
    const int other = 1 - me;
    switch (state) {
      case State::lock:
        want[me].store(true);  // seq_cst, like the load below: at least one thread must see the other
        return State::contend;
      case State::contend:
        if (!want[other].load()) return acquired;
        if (turn.load(relaxed) == me) return spin(State::contend);
        want[me].store(false, release);  // pairs with the other's load; it must carry this thread's last section too
        return State::withdrawn;
      case State::withdrawn:
        if (turn.load(relaxed) != me) return spin(State::withdrawn);
        return State::lock;
      case State::unlock:
        break;
    }
    turn.store(other, relaxed);
    want[me].store(false, release);  // pairs with the other's load of `want`
    return released;
  }
};

}  // namespace lockcheck::catalogue
