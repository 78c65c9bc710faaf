// Locations whose values decide nothing: statistics, the seed of a back-off, a time stamp.
//
// This is slicing. Take some locations, and erase from the automata which values are written to them. If each read of
// them then leads to the same node whatever it finds, their values affect only each other. So one value stands for all,
// and no run is lost or added. The accesses remain, with their orders and their races.
#pragma once

#include <functional>
#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

/// A domain is sampled if the bound `values` has cut it.
enum class Erasable : std::uint8_t { none, whole_domains, sampled_too };

/// Fills `system.threads` and `system.idle` from the raw automata, in which an edge that is cut still has its target.
/// `reduce` minimises that of one thread. Only locations with many values are tried.
void reduce_with_idle_values(System& system, std::vector<Automaton> raw, Erasable erasable,
                             const std::function<Automaton(Automaton, std::size_t thread)>& reduce);

}  // namespace lockcheck::checker
