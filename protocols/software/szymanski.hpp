// A waiting room with two doors: a batch gathers, the last one shuts the entrance, and they go in by id.
//
// Guarantee: exclusion, starvation freedom, and a bypass of at most 2(N - 1), with five values a thread.
// Source: Szymanski, International Conference on Supercomputing, 1988.
#pragma once

#include <cstdint>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct Szymanski {
  enum class State { lock, await_entrance, await_shut, shut, await_lower, unlock };
  enum class Flag : std::uint8_t { outside, intends, in_room, in_doorway, door_shut };
  struct Local {
    int other = 0;
  };

  Env& env;
  Array<Env, Flag> flag{env, "flag", env.threads()};

  Next<State> step(State state, int me, Local& my) {
    switch (state) {
      case State::lock:
        flag[me].store(Flag::intends);
        return State::await_entrance;
      case State::await_entrance:
        if (flag[my.other].load() >= Flag::in_doorway) return spin(State::await_entrance);
        if (++my.other < env.threads()) return State::await_entrance;
        my.other = 0;
        flag[me].store(Flag::in_doorway);
        if (!anyone_intends()) return State::shut;
        flag[me].store(Flag::in_room);
        return State::await_shut;
      case State::await_shut:
        if (flag[my.other].load() == Flag::door_shut) return State::shut;
        my.other = (my.other + 1) % env.threads();
        return spin(State::await_shut);
      case State::shut:
        flag[me].store(Flag::door_shut);
        my.other = 0;
        return State::await_lower;
      case State::await_lower:
        if (my.other == me) return acquired;
        if (flag[my.other].load() >= Flag::in_room) return spin(State::await_lower);
        ++my.other;
        return State::await_lower;
      case State::unlock:
        break;
    }
    for (my.other = my.other > me ? my.other : me + 1; my.other < env.threads(); ++my.other) {
      const Flag theirs = flag[my.other].load();
      if (theirs == Flag::in_room || theirs == Flag::in_doorway) return spin(State::unlock);
    }
    flag[me].store(Flag::outside);
    return released;
  }

  bool anyone_intends() {
    for (int other = 0; other < env.threads(); ++other) {
      if (flag[other].load() == Flag::intends) return true;
    }
    return false;
  }
};

}  // namespace lockcheck::catalogue
