// A mutex that makes no system call unless it is contended. Its word is free, held, or held with sleepers.
//
// Guarantee: exclusion and deadlock freedom. A newcomer can pass a sleeper, so a thread can starve.
// Source: Drepper, Futexes Are Tricky, 2011.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct FutexMutex {
  enum class State { lock, sleep, unlock };
  static constexpr int kFree = 0;
  static constexpr int kHeld = 1;
  static constexpr int kAwaited = 2;

  Env& env;
  Atomic<Env, int> word{env, "word"};

  // Each acquire pairs with the two releases in unlock.
  Next<State> step(State state, int /*me*/) {
    switch (state) {
      case State::lock: {
        int seen = kFree;
        if (word.compare_exchange_strong(seen, kHeld, acquire, relaxed)) return acquired;
        if (seen != kAwaited && word.exchange(kAwaited, acquire) == kFree) return acquired;
        return State::sleep;
      }
      case State::sleep:
        word.futex_wait(kAwaited);
        if (word.exchange(kAwaited, acquire) == kFree) return acquired;
        return State::sleep;
      case State::unlock:
        break;
    }
    if (word.fetch_sub(1, release) != kHeld) {
      word.store(kFree, release);
      word.futex_wake(1);
    }
    return released;
  }
};

}  // namespace lockcheck::catalogue
