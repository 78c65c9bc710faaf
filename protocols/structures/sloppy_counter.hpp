// A counter that scales: each thread counts by itself, and adds to the total only on reaching a threshold S.
//
// Guarantee: no increment is lost, and at rest the total lags by at most N(S - 1).
// Source: Boyd-Wickizer and others, OSDI 2010; Arpaci-Dusseau, Operating Systems: Three Easy Pieces.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct SloppyCounter {
  enum class State { start };
  struct Local {
    int counted = 0;
  };

  Env& env;
  int threshold = env.parameter("threshold", 2, 1);
  int increments = env.parameter("increments", 5, 1);
  Mutex<Env> mutex{env, "mutex"};
  Plain<Env, int> total{env, "total"};
  PlainArray<Env, int> unflushed{env, "unflushed", env.threads()};

  Next<State> step(State /*state*/, int me, Local& my) {
    if (unflushed[me].add(1) == threshold) {
      mutex.lock(me);
      total.add(threshold);
      mutex.unlock(me);
      unflushed[me].store(0);
    }
    return ++my.counted < increments ? done(State::start) : finished;
  }

  void finally() {
    int lag = 0;
    for (int thread = 0; thread < env.threads(); ++thread) lag += unflushed[thread].load();
    env.check(total.load() + lag == increments * env.threads(), "no increment is lost");
    env.check(lag <= env.threads() * (threshold - 1), "the total lags by at most N(S - 1)");
  }
};

}  // namespace lockcheck::catalogue
