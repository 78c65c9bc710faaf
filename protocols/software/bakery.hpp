// Take a number above all that you can see, and wait for every thread with a lower one.
//
// bakery              keeps exclusion, first come, first served. Numbers grow for ever, hence the bound `ticket`.
// bakery-no-choosing  flaw: nobody waits for a thread that is still choosing, so two can enter with one number.
//
// Source: Lamport, Communications of the ACM 17(8), 1974.
#pragma once

#include <algorithm>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool AnnouncesChoosing>
struct BasicBakery {
  enum class State { lock, find_top, await_choice, await_turn, unlock };
  struct Local {
    long long ticket = 0;
    int other = 0;
  };

  Env& env;
  Array<Env, bool> choosing{env, "choosing", AnnouncesChoosing ? env.threads() : 0};
  Array<Env, long long> number{env, "number", env.threads()};
  Bound<Env> tickets{env, "ticket", env.threads() + 2};

  Next<State> step(State state, int me, Local& my) {
    switch (state) {
      case State::lock:
        if (AnnouncesChoosing) choosing[me].store(true);
        return State::find_top;
      case State::find_top:
        my.ticket = std::max(my.ticket, number[my.other].load());
        if (++my.other < env.threads()) return State::find_top;
        my = {my.ticket + 1, 0};
        tickets.cut_above(my.ticket);
        number[me].store(my.ticket);
        if (AnnouncesChoosing) choosing[me].store(false);
        return State::await_choice;
      case State::await_choice:
        if (my.other == me) ++my.other;
        if (my.other == env.threads()) return acquired;
        if (AnnouncesChoosing && choosing[my.other].load()) return spin(State::await_choice);
        return State::await_turn;
      case State::await_turn: {
        const long long theirs = number[my.other].load();
        const bool ahead = theirs < my.ticket || (theirs == my.ticket && my.other < me);
        if (theirs != 0 && ahead) return spin(State::await_turn);
        ++my.other;
        return State::await_choice;
      }
      case State::unlock:
        break;
    }
    number[me].store(0);
    return released;
  }
};

template <class Env>
using Bakery = BasicBakery<Env, true>;
template <class Env>
using BakeryNoChoosing = BasicBakery<Env, false>;

}  // namespace lockcheck::catalogue
