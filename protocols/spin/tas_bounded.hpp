// Test-and-set with a hand-over: the holder passes the lock to the next waiter round the ring, if there is one.
//
// Guarantee: exclusion, starvation freedom, and a bypass of at most N - 1.
// Source: Silberschatz, Galvin and Gagne, Operating System Concepts, after Burns, SIGACT News 10(2), 1978.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct TasBounded {
  enum class State { lock, contend, unlock };

  Env& env;
  Array<Env, bool> waiting{env, "waiting", env.threads()};
  Atomic<Env, bool> locked{env, "locked"};

  Next<State> step(State state, int me) {
    switch (state) {
      case State::lock:
        waiting[me].store(true);  // seq_cst, like the load in unlock: a holder that misses it overtakes once more
        return State::contend;
      case State::contend:
        // The load pairs with the hand-over, and the test_and_set with the clear.
        if (waiting[me].load(acquire) && locked.test_and_set(acquire)) return spin(State::contend);
        waiting[me].store(false, relaxed);
        return acquired;
      case State::unlock:
        break;
    }
    for (int next = (me + 1) % env.threads(); next != me; next = (next + 1) % env.threads()) {
      if (waiting[next].load()) {
        waiting[next].store(false, release);  // pairs with that waiter's load
        return released;
      }
    }
    locked.clear(release);  // pairs with the next holder's test_and_set
    return released;
  }
};

}  // namespace lockcheck::catalogue
