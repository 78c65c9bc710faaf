// First attempts with flags.
//
// naive-flag  flaw: two threads can both see the flag down before either raises it.
// want-flags  flaw: each raises its own flag and waits for the other's, so both can wait for ever.
//
// Source: Dijkstra, Cooperating Sequential Processes, 1965, and most textbooks since.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct NaiveFlag {
  enum class State { lock, unlock };

  Env& env;
  Atomic<Env, bool> locked{env, "locked"};

  Next<State> step(State state, int /*me*/) {
    if (state == State::unlock) {
      locked.store(false);
      return released;
    }
    if (locked.load()) return spin(State::lock);
    locked.store(true);
    return acquired;
  }
};

template <class Env>
struct WantFlags {
  enum class State { lock, wait, unlock };
  static constexpr Traits traits = two_threads;

  Env& env;
  Array<Env, bool> want{env, "want", 2};

  Next<State> step(State state, int me) {
    if (state == State::wait) {
      if (want[1 - me].load()) return spin(State::wait);
      return acquired;
    }
    want[me].store(state == State::lock);
    if (state == State::lock) return State::wait;
    return released;
  }
};

}  // namespace lockcheck::catalogue
