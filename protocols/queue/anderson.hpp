// A ring of flags: take a slot, and wait on its own flag, which the thread before raises.
//
// anderson        keeps exclusion, first come, first served, with a constant number of remote references.
// anderson-abort  flaw: a waiter that gives up leaves its slot behind, and nobody passes the lock on from there.
//
// Source: T. Anderson, IEEE TPDS 1(1), 1990.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool MayGiveUp>
struct BasicAnderson {
  enum class State { lock, wait, unlock };

  Env& env;
  Counter<Env> next{env, "next", env.threads()};
  Array<Env, bool> go{env, "go", next.modulus(), [](int index) { return index == 0; }};
  PerThread<Env, int> slot{env};

  Next<State> step(State state, int me) {
    switch (state) {
      case State::lock:
        // Pairs with the other threads' increments. Without it, a stale flag from the last lap can be read.
        slot[me] = next.fetch_increment(acq_rel);
        return State::wait;
      case State::wait:
        if (go[slot[me]].load(acquire)) return acquired;  // pairs with the raising in unlock
        if (MayGiveUp && env.choose(2) == 1) return gave_up;
        return spin(State::wait);
      case State::unlock:
        break;
    }
    const int mine = slot[me];
    go[mine].store(false, relaxed);
    go[next.after(mine)].store(true, release);  // pairs with the next holder's load
    return released;
  }
};

template <class Env>
using Anderson = BasicAnderson<Env, false>;
template <class Env>
using AndersonAbort = BasicAnderson<Env, true>;

}  // namespace lockcheck::catalogue
