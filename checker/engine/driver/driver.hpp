// The one loop from a request to its verdicts: pick an attempt, run it, merge its evidence. attempt.hpp has the terms.
#pragma once

#include <lockcheck/checker/engine/driver/runner.hpp>

namespace lockcheck::checker {

struct Listeners {
  std::function<void(const std::string& line)> log{};
  /// Hears of a violation as it is found, in a search that is not over in a moment.
  std::function<void(const std::string& property)> violated{};
  /// May use the runner's subject, which by then has learnt what the attempt has. True ends the run.
  std::function<bool(Runner& runner)> after_search{};
};

void drive(Ledger& ledger, Runner& runner, const Listeners& listeners = {});

/// For those who want only the automata or a few states, to draw or to replay: searches until it has learnt all that
/// lies within `max_states`. Throws LimitReached.
void explore(Runner& runner, const Request& request, std::size_t max_states);

}  // namespace lockcheck::checker
