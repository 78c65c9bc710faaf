// Take a number, and wait until it is served. The numbers wrap at a power of two that is at least N.
//
// Guarantee: exclusion, and first come, first served. Every waiter reads one word, so each unlock disturbs them all.
// Source: Mellor-Crummey and Scott, ACM TOCS 9(1), 1991.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct Ticket {
  enum class State { lock, wait, unlock };

  Env& env;
  Counter<Env> next{env, "next", env.threads()};
  Counter<Env> serving{env, "serving", env.threads()};
  PerThread<Env, int> ticket{env};

  Next<State> step(State state, int me) {
    switch (state) {
      case State::lock:
        // Pairs with the other threads' increments. Without it, a stale `serving` from before the wrap can match.
        ticket[me] = next.fetch_increment(acq_rel);
        return State::wait;
      case State::wait:
        if (serving.load(acquire) != ticket[me]) return spin(State::wait);  // pairs with the store in unlock
        return acquired;
      case State::unlock:
        break;
    }
    serving.store(ticket[me] + 1, release);  // pairs with the next holder's load
    return released;
  }
};

}  // namespace lockcheck::catalogue
