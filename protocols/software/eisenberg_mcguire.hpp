// A turn that goes round a ring: claim the lock once all between the turn and you are idle, and check that you alone
// do.
//
// Guarantee: exclusion, starvation freedom, and a bypass of at most N - 1.
// Source: Eisenberg and McGuire, Communications of the ACM 15(11), 1972.
#pragma once

#include <cstdint>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct EisenbergMcGuire {
  enum class State { lock, scan, claim, unlock, find_heir };
  enum class Flag : std::uint8_t { idle, wants, claims };
  struct Local {
    int other = 0;
  };

  Env& env;
  Array<Env, Flag> flag{env, "flag", env.threads()};
  Atomic<Env, int> turn{env, "turn"};

  Next<State> step(State state, int me, Local& my) {
    switch (state) {
      case State::lock:
        flag[me].store(Flag::wants);
        my.other = turn.load();
        return State::scan;
      case State::scan:
        if (my.other == me) return State::claim;
        if (flag[my.other].load() == Flag::idle) {
          my.other = after(my.other);
          return State::scan;
        }
        my.other = turn.load();
        return spin(State::scan);
      case State::claim:
        flag[me].store(Flag::claims);
        for (int other = 0; other < env.threads(); ++other) {
          if (other != me && flag[other].load() == Flag::claims) return spin(State::lock);
        }
        if (turn.load() != me && flag[turn.load()].load() != Flag::idle) return spin(State::lock);
        turn.store(me);
        return acquired;
      case State::unlock:
        my.other = turn.load();
        return State::find_heir;
      case State::find_heir:
        break;
    }
    my.other = after(my.other);
    if (flag[my.other].load() == Flag::idle) return State::find_heir;
    turn.store(my.other);
    flag[me].store(Flag::idle);
    return released;
  }

  [[nodiscard]] int after(int thread) const { return (thread + 1) % env.threads(); }
};

}  // namespace lockcheck::catalogue
