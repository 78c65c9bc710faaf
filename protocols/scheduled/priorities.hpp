// One processor and strict priorities. Low and high share a mutex; medium, once it arrives, runs for ever.
//
// priority-inversion    flaw: medium keeps low from running, and so keeps high waiting.
// priority-inheritance  low runs at the priority of its waiter, so high always gets on.
//
// Source: Sha, Rajkumar and Lehoczky, IEEE Transactions on Computers 39(9), 1990.
#pragma once

#include <array>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool Inherits>
struct BasicPriorities {
  enum class State { use_mutex, compute };
  static constexpr Traits traits{.scheduler = {.processors = 1, .priorities = true, .inheritance = Inherits}};
  static constexpr std::array roles{
      Role<State>{.name = "low", .start = State::use_mutex, .priority = 0, .claims_progress = false},
      Role<State>{
          .name = "medium", .start = State::compute, .starts_at_rest = true, .priority = 1, .claims_progress = false},
      Role<State>{.name = "high", .start = State::use_mutex, .fixed = true, .starts_at_rest = true, .priority = 2}};

  Env& env;
  Mutex<Env> mutex{env, "mutex"};

  Next<State> step(State state, int me) {
    if (state == State::compute) {
      env.work();
      return done(State::compute);
    }
    mutex.lock(me);
    mutex.unlock(me);
    return rest(State::use_mutex);
  }
};

template <class Env>
using PriorityInversion = BasicPriorities<Env, false>;
template <class Env>
using PriorityInheritance = BasicPriorities<Env, true>;

}  // namespace lockcheck::catalogue
