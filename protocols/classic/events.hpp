// One set of each kind of event, and two waiters. The manual-reset event lets both go. The auto-reset event lets one
// go, which sets it again for the other.
//
// Guarantee: nobody goes early or is left waiting, whether the set comes before the wait or after.
// Source: the Win32 functions CreateEvent and SetEvent.
#pragma once

#include <array>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct EventPair {
  enum class State { set, wait };
  static constexpr std::array roles{Role<State>{.name = "setter", .start = State::set, .fixed = true},
                                    Role<State>{"waiter", 2, State::wait}};

  Env& env;
  ManualResetEvent<Env> manual{env, "manual"};
  AutoResetEvent<Env> automatic{env, "automatic"};
  Plain<Env, bool> ready{env, "ready"};
  Plain<Env, int> passed{env, "passed"};

  Next<State> step(State state, int me) {
    if (state == State::set) {
      ready.store(true);
      manual.set();
    } else {
      manual.wait(me);
      env.check(ready.load(), "no waiter goes before the set");
      automatic.wait(me);
      passed.add(1);
    }
    automatic.set();
    return finished;
  }

  void finally() { env.check(passed.load() == env.count("waiter"), "the auto-reset event lets one pass at a time"); }
};

}  // namespace lockcheck::catalogue
