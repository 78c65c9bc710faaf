// Proving, on the automata, that two threads are interchangeable.
#pragma once

#include <lockcheck/checker/terms/automaton.hpp>
#include <optional>

namespace lockcheck::checker {

/// A renaming that exchanges two threads, and with them whatever locations, values and nodes name them. It maps the
/// initial state to itself, and every step to a step with the same events: an automorphism of the state graph.
struct Swap {
  int one;
  int other;
  std::vector<LocationId> locations;         ///< the image of each
  std::vector<std::vector<ValueId>> values;  ///< by location; a value of the location's image
  std::vector<std::vector<NodeId>> nodes;    ///< by thread; a node of the thread's image

  [[nodiscard]] int image_of(int thread) const { return thread == one ? other : thread == other ? one : thread; }
};

/// A state that a swap is to map to itself, in place of the initial one. The swap then holds for the states that have
/// only nodes and values which it pairs, and those include all that can follow this one.
struct Anchor {
  std::vector<NodeId> nodes;    ///< by thread
  std::vector<ValueId> values;  ///< by location
};

/// Walks each automaton in step with its image, from the initial state or the anchor. Every pairing of locations,
/// values or nodes is forced, and any mismatch rejects the swap.
std::optional<Swap> prove_swap(const System& system, int one, int other, const Anchor* anchor = nullptr);

/// Whether the swap also pairs the unreachable nodes and values. Weak memory models need that, since their layout
/// depends on all nodes.
bool pairs_everything(const System& system, const Swap& swap);

}  // namespace lockcheck::checker
