// Where the doorway of lock ends, read off a minimal automaton.
#pragma once

#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/terms/automaton.hpp>
#include <set>
#include <string>

namespace lockcheck::checker {

/// Sets Node::waiting, and splits any node that a thread can reach both inside its doorway and past it. Adds to
/// `ends` a phrase for each place where the doorway ends.
Automaton with_doorway(const Automaton& automaton, const Shape& shape, std::set<std::string>& ends,
                       const Budget& budget);

}  // namespace lockcheck::checker
