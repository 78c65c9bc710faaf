// Making only the rows that runs really use, which lets a counter take tens of thousands of values.
//
// Closing an automaton costs its nodes times its values. Here the states under sequential consistency are walked
// instead, and each row is made when one of them needs it. That only chooses the rows. A search that then comes to a
// missing one has made a discovery, and so proves nothing.
#pragma once

#include <lockcheck/checker/engine/automata/raw_automaton.hpp>

namespace lockcheck::checker {

/// Stops early if the automata become void, or at `max_states`.
void fill_on_demand(std::deque<RawAutomaton>& threads, std::size_t max_states, const Budget& budget);

}  // namespace lockcheck::checker
