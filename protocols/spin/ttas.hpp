// Test and test-and-set: wait by reading, which stays in the waiter's cache, and write only when the lock looks free.
//
// ttas                 keeps exclusion and deadlock freedom; a waiter can starve.
// backoff              the same, pausing twice as long after each lost race.
// ttas-abort           the same, but a waiter may give up, which harms nobody.
// ttas-relaxed-unlock  flaw: sections never overlap, but nothing orders them, so their data races.
//
// Sources: Rudolph and Segall, ISCA 1984; for back-off, T. Anderson, IEEE TPDS 1(1), 1990.
#pragma once

#include <algorithm>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

enum class TtasVariant { plain, backoff, abort, relaxed_unlock };

template <class Env, TtasVariant Variant>
struct BasicTtas {
  enum class State { lock, unlock };
  struct Local {
    int delay = 1;
  };
  static constexpr int kLongestDelay = 256;
  static constexpr auto kUnlockOrder = Variant == TtasVariant::relaxed_unlock ? relaxed : release;

  Env& env;
  Atomic<Env, bool> locked{env, "locked"};

  Next<State> step(State state, int /*me*/, Local& my) {
    if (state == State::unlock) {
      locked.store(false, kUnlockOrder);  // pairs with the next holder's test_and_set
      return released;
    }
    if (locked.load(relaxed)) {
      if (Variant == TtasVariant::abort && env.choose(2) == 1) return gave_up;
      return spin(State::lock);
    }
    if (!locked.test_and_set(acquire)) return acquired;  // pairs with the store in unlock
    if (Variant == TtasVariant::backoff) {
      env.pause(my.delay);
      my.delay = std::min(2 * my.delay, kLongestDelay);
    }
    return spin(State::lock);
  }
};

template <class Env>
using Ttas = BasicTtas<Env, TtasVariant::plain>;
template <class Env>
using Backoff = BasicTtas<Env, TtasVariant::backoff>;
template <class Env>
using TtasAbort = BasicTtas<Env, TtasVariant::abort>;
template <class Env>
using TtasRelaxedUnlock = BasicTtas<Env, TtasVariant::relaxed_unlock>;

}  // namespace lockcheck::catalogue
