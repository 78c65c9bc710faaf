// Threads increment a counter for ever, modulo 4, and any of them may stop for good at any step.
//
// counter-locked-crash     flaw: one that stops while it holds the mutex stops all.
// counter-cas-crash        is lock-free: somebody always succeeds. Flaw: one thread may never.
// counter-fetch-add-crash  is wait-free: everybody does.
//
// Source: Herlihy, Wait-Free Synchronization, ACM TOPLAS 13(1), 1991.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

inline constexpr Traits may_crash{.scheduler = {.crashes = true}};
inline constexpr int kCrashCounterModulus = 4;

template <class Env>
struct CounterLockedCrash {
  enum class State { start };
  static constexpr Traits traits = may_crash;

  Env& env;
  Mutex<Env> mutex{env, "mutex"};
  Plain<Env, int> counter{env, "counter"};

  Next<State> step(State /*state*/, int me) {
    mutex.lock(me);
    counter.store((counter.load() + 1) % kCrashCounterModulus);
    mutex.unlock(me);
    return done(State::start);
  }
};

template <class Env>
struct CounterCasCrash {
  enum class State { start };
  static constexpr Traits traits = may_crash;

  Env& env;
  Atomic<Env, int> counter{env, "counter"};

  Next<State> step(State /*state*/, int /*me*/) {
    int seen = counter.load();
    if (!counter.compare_exchange_weak(seen, (seen + 1) % kCrashCounterModulus)) return State::start;
    return done(State::start);
  }
};

template <class Env>
struct CounterFetchAddCrash {
  enum class State { start };
  static constexpr Traits traits = may_crash;

  Env& env;
  Counter<Env> counter{env, "counter", kCrashCounterModulus};

  Next<State> step(State /*state*/, int /*me*/) {
    counter.fetch_increment();
    return done(State::start);
  }
};

}  // namespace lockcheck::catalogue
