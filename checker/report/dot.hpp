// Graphviz pictures of what the checker works on.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>

namespace lockcheck::checker {

/// Larger pictures are refused: nobody could read them, and Graphviz takes minutes to lay them out.
inline constexpr std::size_t kMaxDotVertices = 2000;

/// One thread's minimal automaton.
std::string automaton_dot(const System& system, int thread, const std::string& title);

/// The whole state graph of a machine.
std::string states_dot(const Machine& machine, const std::string& title);

}  // namespace lockcheck::checker
