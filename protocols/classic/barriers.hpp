// Barriers that can be used round after round.
//
// barrier-array             each thread raises its own cell, and waits for every cell to reach it.
// barrier-counter           each takes a number, and waits until the count has moved on to the next round.
// barrier-counter-inverted  flaw: its test is the wrong way round, and always true.
//
// Source: Mellor-Crummey and Scott, ACM TOCS 9(1), 1991, on centralised barriers.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

enum class BarrierVariant { array, counter, counter_inverted };

template <class Env, BarrierVariant Variant>
struct BasicBarrier {
  enum class State { start, wait };
  struct Local {
    int round = 0;
    int awaited = 0;  // the thread whose cell it watches, or the number that it took
  };
  static constexpr Traits traits{.threads = 3};

  Env& env;
  int rounds = env.parameter("rounds", 2, 1);
  Array<Env, int> reached{env, "reached", env.threads()};
  Atomic<Env, int> sum{env, "sum"};
  Atomic<Env, int> arrivals{env, "arrivals"};  // only for the assertion

  Next<State> step(State state, int me, Local& my) {
    if (state == State::start) {
      arrivals.fetch_add(1);
      my = {my.round + 1, Variant == BarrierVariant::array ? 0 : sum.fetch_add(1)};
      if (Variant == BarrierVariant::array) reached[me].store(my.round);
      return State::wait;
    }
    if (must_wait(my)) return spin(State::wait);
    env.check(arrivals.load() >= my.round * env.threads(), "nobody passes before all have arrived");
    return my.round < rounds ? done(State::start) : finished;
  }

  bool must_wait(Local& my) {
    const int threads = env.threads();
    if (Variant == BarrierVariant::counter) return sum.load() / threads <= my.awaited / threads;
    if (Variant == BarrierVariant::counter_inverted) return my.awaited / threads <= sum.load() / threads;
    while (my.awaited < threads && reached[my.awaited].load() >= my.round) ++my.awaited;
    return my.awaited < threads;
  }
};

template <class Env>
using BarrierArray = BasicBarrier<Env, BarrierVariant::array>;
template <class Env>
using BarrierCounter = BasicBarrier<Env, BarrierVariant::counter>;
template <class Env>
using BarrierCounterInverted = BasicBarrier<Env, BarrierVariant::counter_inverted>;

}  // namespace lockcheck::catalogue
