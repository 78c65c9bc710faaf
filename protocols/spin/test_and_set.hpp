// One flag, taken by one atomic instruction: tas, swap and cas.
//
// Guarantee: exclusion and deadlock freedom. A waiter can lose every race, so it can starve.
// Source: Silberschatz, Galvin and Gagne, Operating System Concepts, on hardware instructions.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct Tas {
  enum class State { lock, unlock };
  static constexpr int kPausesBetweenTries = 4;  // each try takes the cache line from the holder

  Env& env;
  Atomic<Env, bool> locked{env, "locked"};

  Next<State> step(State state, int /*me*/) {
    if (state == State::unlock) {
      locked.clear(release);  // pairs with the next holder's test_and_set
      return released;
    }
    if (!locked.test_and_set(acquire)) return acquired;  // pairs with the clear in unlock
    env.pause(kPausesBetweenTries);
    return spin(State::lock);
  }
};

template <class Env>
struct Swap {
  enum class State { lock, unlock };
  struct Local {
    bool key = true;
  };

  Env& env;
  Atomic<Env, bool> locked{env, "locked"};

  Next<State> step(State state, int /*me*/, Local& my) {
    if (state == State::unlock) {
      locked.store(false, release);  // pairs with the next holder's exchange
      return released;
    }
    my.key = locked.exchange(my.key, acquire);  // pairs with the store in unlock
    if (my.key) return spin(State::lock);
    return acquired;
  }
};

template <class Env>
struct Cas {
  enum class State { lock, unlock };

  Env& env;
  Atomic<Env, bool> locked{env, "locked"};

  Next<State> step(State state, int /*me*/) {
    if (state == State::lock) {
      bool expected = false;
      if (locked.compare_exchange_strong(expected, true, acquire, relaxed)) return acquired;  // pairs with unlock
      return spin(State::lock);
    }
    locked.store(false, release);  // pairs with the next holder's compare-and-swap
    return released;
  }
};

}  // namespace lockcheck::catalogue
