// Electing one winner with counters that must not pass their limits. Each thread calls once, or not at all.
//
// one-shot              has cells of limit N, N - 1, ..., 2. Whoever fills one loses, so exactly one gets through.
// one-shot-overflow     flaw: the winner fills a cell of limit 1, which the next caller overflows.
// one-shot-late-winner  flaw: the winner fills a cell of limit 2, so a lone caller loses.
//
// Source: a textbook exercise on building test-and-set from a bounded fetch-and-add.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

/// `Limit` is that of the single cell of a flawed variant, or 0.
template <class Env, int Limit>
struct BasicOneShot {
  enum class State { start };
  static constexpr Traits traits = Limit == 0 ? Traits{.threads = 3} : two_threads;

  Env& env;
  Array<Env, int> cell{env, "cell", Limit == 0 ? env.threads() - 1 : 1};
  Atomic<Env, int> callers{env, "callers"};
  Atomic<Env, int> winners{env, "winners"};

  Next<State> step(State /*state*/, int /*me*/) {
    if (env.choose(2) == 0) return finished;
    callers.fetch_add(1);
    if (Limit == 0 ? passes_every_cell() : check_add(0, Limit)) winners.fetch_add(1);
    return finished;
  }

  bool passes_every_cell() {
    for (int index = 0; index < cell.size(); ++index) {
      if (check_add(index, env.threads() - index)) return false;
    }
    return true;
  }

  /// Whether this call fills the cell.
  bool check_add(int index, int limit) {
    const int before = cell[index].fetch_add(1);
    env.check(before < limit, "a cell never passes its limit");
    return before + 1 == limit;
  }

  void finally() { env.check(winners.load() == (callers.load() > 0 ? 1 : 0), "if any thread calls, exactly one wins"); }
};

template <class Env>
using OneShot = BasicOneShot<Env, 0>;
template <class Env>
using OneShotOverflow = BasicOneShot<Env, 1>;
template <class Env>
using OneShotLateWinner = BasicOneShot<Env, 2>;

}  // namespace lockcheck::catalogue
