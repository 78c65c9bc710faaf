// Proving, on the automata, that two threads are interchangeable.
#pragma once

#include <lockcheck/checker/terms/automaton.hpp>
#include <lockcheck/checker/terms/discovery.hpp>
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

/// The rows whose images are known, and which must be made before `prove_swap` can succeed. Empty if it never will.
std::optional<std::vector<Discovery>> rows_for_swap(const System& system, int one, int other, const Anchor& anchor);

/// Whether each location is used as its image is, counting the nodes that the swap does not pair. The layout of a state
/// under `c++` depends on that.
bool keeps_usage(const System& system, const Swap& swap);

/// Whether the swap also pairs the unreachable nodes and values.
bool pairs_everything(const System& system, const Swap& swap);

}  // namespace lockcheck::checker
