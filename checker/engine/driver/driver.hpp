// The one loop from a request to its verdicts: pick an attempt, run it, merge its evidence. attempt.hpp has the terms.
#pragma once

#include <lockcheck/checker/engine/driver/runner.hpp>

namespace lockcheck::checker {

struct Listeners {
  std::function<void(const std::string& line)> log{};
  /// Called with each violation as it is found, unless the search is small.
  std::function<void(const std::string& property)> violated{};
  /// Called after each search, and may use the runner's subject. Returning true ends the run.
  std::function<bool(Runner& runner)> after_search{};
};

void drive(Ledger& ledger, Runner& runner, const Listeners& listeners = {});

/// Searches the first `max_states` states until it makes no more discoveries. It serves drawing and replay, which need
/// only the automata or a few states. Throws LimitReached.
void explore(Runner& runner, const Request& request, std::size_t max_states);

}  // namespace lockcheck::checker
