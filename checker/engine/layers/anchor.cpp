#include <lockcheck/checker/engine/layers/anchor.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <map>
#include <utility>

namespace lockcheck::checker {
namespace {

Anchor initial_state(const System& system) {
  return {std::vector<NodeId>(system.threads.size()), std::vector<ValueId>(system.domains.size())};
}

/// False if the thread is blocked, or its next step achieves something.
bool takes_step(const System& system, std::size_t thread, Anchor& state) {
  const Node& node = system.threads[thread][state.nodes[thread]];
  const Action& action = node.action;
  if (is_terminal(action.kind) || action.kind == Kind::sleep) return false;
  const std::span<const Edge> edges = node.row(reads(action.kind) ? state.values[action.location] : 0);
  if (edges.empty() || edges[0].target == kNoNode || !edges[0].events.empty()) return false;
  if (edges[0].writes()) state.values[action.location] = edges[0].written;
  state.nodes[thread] = edges[0].target;
  return true;
}

/// Main has run alone, until it has started its last thread.
Anchor after_last_start(const System& system) {
  Anchor state = initial_state(system);
  Anchor anchor = state;
  for (int steps = 0; steps < threshold::kLongestStartOfProgram; ++steps) {
    const Action& action = system.threads[0][state.nodes[0]].action;
    if (!takes_step(system, 0, state)) break;
    if (action.kind == Kind::update && system.shape->locations[action.location].thread_of > 0) anchor = state;
  }
  return anchor;
}

/// Every thread has run up to its first mark. This forgets more, such as which slot of a table each has drawn.
Anchor at_first_marks(const System& system) {
  Anchor anchor = initial_state(system);
  bool has_moved = true;
  for (int turns = 0; std::exchange(has_moved, false) && turns < threshold::kLongestStartOfProgram; ++turns) {
    for (std::size_t thread = 0; thread < system.threads.size(); ++thread)
      has_moved = takes_step(system, thread, anchor) || has_moved;
  }
  return anchor;
}

/// Each thread, with the next one that runs the same function. These swaps generate all others.
std::vector<std::pair<int, int>> neighbours_in(const Shape& shape) {
  std::map<int, std::vector<int>> by_function;
  for (int thread = 1; thread < shape.threads(); ++thread) by_function[shape.cast.role(thread).start].push_back(thread);
  const std::size_t fewest = shape.sections == Sections::marked ? 2 : threshold::kFewestFusedJoins;
  std::vector<std::pair<int, int>> pairs;
  for (const auto& [function, threads] : by_function) {
    for (std::size_t index = 1; threads.size() >= fewest && index < threads.size(); ++index)
      pairs.emplace_back(threads[index - 1], threads[index]);
  }
  return pairs;
}

std::vector<Anchor> candidates_in(const System& system) {
  if (neighbours_in(*system.shape).empty()) return {};
  if (system.shape->sections != Sections::marked) return {after_last_start(system)};
  return {after_last_start(system), at_first_marks(system)};
}

}  // namespace

std::optional<Anchor> anchor_of(const System& system) {
  for (Anchor& anchor : candidates_in(system)) {
    for (const auto& [one, other] : neighbours_in(*system.shape)) {
      if (prove_swap(system, one, other, &anchor)) return std::move(anchor);
    }
  }
  return std::nullopt;
}

std::vector<Discovery> missing_images(const System& system) {
  std::vector<Discovery> missing;
  for (const Anchor& anchor : candidates_in(system)) {
    bool has_twins = false;
    for (const auto& [one, other] : neighbours_in(*system.shape)) {
      const std::optional<std::vector<Discovery>> rows = rows_for_swap(system, one, other, anchor);
      if (rows) missing.insert(missing.end(), rows->begin(), rows->end());
      has_twins = has_twins || rows;
    }
    if (has_twins) break;
  }
  return missing;
}

}  // namespace lockcheck::checker
