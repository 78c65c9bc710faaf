// Going on from where a search has stopped, and making each row as it is needed.
//
// The states under sequential consistency are walked, from the state of each discovery. So one search leads to all the
// rows that lie behind its discoveries, and not just to the next. A walk only collects rows: a search that still comes
// to a missing one has made another discovery, and proves nothing.
#pragma once

#include <lockcheck/checker/engine/automata/raw_automaton.hpp>

namespace lockcheck::checker {

struct WalkLimits {
  std::size_t states = SIZE_MAX;
  std::size_t states_without_news = SIZE_MAX;
};

/// Stops early if the automata become void. A blank Discovery stands for the initial state.
void fill_on_demand(std::deque<RawAutomaton>& threads, const std::set<Discovery>& discoveries, WalkLimits limits,
                    const Budget& budget);

}  // namespace lockcheck::checker
