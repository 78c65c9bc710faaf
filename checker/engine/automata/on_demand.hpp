// Making only the rows that runs really use. That lets a counter take tens of thousands of values, and keeps a
// program's code from being run on pointers that do not belong together.
//
// Closing an automaton costs its nodes times its values. Here the states under sequential consistency are walked
// instead, and each row is made when one of them needs it. That only chooses the rows. A search that then comes to a
// missing one has made a discovery, and so proves nothing.
#pragma once

#include <lockcheck/checker/engine/automata/raw_automaton.hpp>

namespace lockcheck::checker {

struct WalkLimits {
  std::size_t states = SIZE_MAX;
  std::size_t states_without_news = SIZE_MAX;
};

/// Walks on from each discovery, or from the initial state if there is none. Stops early if the automata become void.
void fill_on_demand(std::deque<RawAutomaton>& threads, const std::set<Discovery>& discoveries, WalkLimits limits,
                    const Budget& budget);

}  // namespace lockcheck::checker
