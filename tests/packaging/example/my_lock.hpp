#pragma once
#include <lockcheck/protocols/protocol.hpp>

using namespace lockcheck;

template <class Env>
struct MyLock {
  enum class State { lock, wait, unlock };

  Env& env;
  Counter<Env> next{env, "next", env.threads()};
  Counter<Env> serving{env, "serving", env.threads()};
  PerThread<Env, int> ticket{env};

  Next<State> step(State state, int me) {
    switch (state) {
      case State::lock:
        ticket[me] = next.fetch_increment();
        return State::wait;
      case State::wait:
        if (serving.load() != ticket[me]) return spin(State::wait);
        return acquired;
      case State::unlock:
        break;
    }
    serving.store(ticket[me] + 1);
    return released;
  }
};
