// A reader-writer spin lock with a third mode. One upgradeable holder may be inside with the readers, and can become
// the writer without letting go.
//
// rw-upgrade           keeps exclusion, and is free of deadlock. Any thread can starve.
// rw-upgrade-no-drain  flaw: an upgrade keeps new readers out, but does not wait for those inside.
//
// Source: the concept UpgradeLockable of Boost.Thread.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool Drains>
struct BasicUpgradeable {
  enum class State {
    lock,
    unlock,
    lock_shared,
    unlock_shared,
    lock_upgrade,
    unlock_upgrade,
    unlock_upgrade_and_lock,
    drain,
    unlock_and_lock_upgrade,
    unlock_and_lock_shared
  };
  static constexpr int kWriter = 1;
  static constexpr int kUpgrader = 2;
  static constexpr int kReader = 4;

  Env& env;
  Atomic<Env, int> word{env, "word"};

  // Each acquire pairs with the release in `give`.
  Next<State> step(State state, int /*me*/) {
    switch (state) {
      case State::lock:
        return take(kWriter, ~0, state);
      case State::lock_shared:
        return take(kReader, kWriter, state);
      case State::lock_upgrade:
        return take(kUpgrader, kWriter | kUpgrader, state);
      case State::unlock_upgrade_and_lock:
        word.fetch_add(kWriter - kUpgrader, acquire);
        return State::drain;
      case State::drain:
        if (Drains && word.load(acquire) != kWriter) return spin(State::drain);
        return acquired;
      case State::unlock_and_lock_upgrade:
        return give(kWriter - kUpgrader);
      case State::unlock_and_lock_shared:
        return give(kWriter - kReader);
      case State::unlock_shared:
        return give(kReader);
      case State::unlock_upgrade:
        return give(kUpgrader);
      case State::unlock:
        break;
    }
    return give(kWriter);
  }

  Next<State> take(int share, int obstacles, State again) {
    int seen = word.load(relaxed);
    if ((seen & obstacles) != 0 || !word.compare_exchange_strong(seen, seen + share, acquire, relaxed))
      return spin(again);
    return acquired;
  }

  Next<State> give(int share) {
    word.fetch_sub(share, release);
    return released;
  }
};

template <class Env>
using Upgradeable = BasicUpgradeable<Env, true>;
template <class Env>
using UpgradeableNoDrain = BasicUpgradeable<Env, false>;

}  // namespace lockcheck::catalogue
