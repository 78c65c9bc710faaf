// One thread adds one to a counter and another takes one away, each by a load and a store.
//
// counter-race    flaw: one update can overwrite the other.
// counter-locked  does the same under a mutex, and always ends at zero.
//
// Source: Silberschatz, Galvin and Gagne, Operating System Concepts.
#pragma once

#include <array>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool Locked>
struct BasicCounter {
  enum class State { increment, decrement };
  static constexpr std::array roles{Role<State>{"adder", 1, State::increment},
                                    Role<State>{"subtracter", 1, State::decrement}};

  Env& env;
  Mutex<Env> mutex{env, "mutex"};
  Plain<Env, int> counter{env, "counter"};

  Next<State> step(State state, int me) {
    if (Locked) mutex.lock(me);
    counter.store(counter.load() + (state == State::increment ? 1 : -1));
    if (Locked) mutex.unlock(me);
    return finished;
  }

  void finally() { env.check(counter.load() == env.count("adder") - env.count("subtracter"), "no update is lost"); }
};

template <class Env>
using CounterRace = BasicCounter<Env, false>;
template <class Env>
using CounterLocked = BasicCounter<Env, true>;

}  // namespace lockcheck::catalogue
