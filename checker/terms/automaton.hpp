// One automaton per thread: what extraction makes, and what every later stage reads.
#pragma once

#include <cstdint>
#include <lockcheck/checker/terms/subject.hpp>
#include <span>
#include <vector>

namespace lockcheck::checker {

using NodeId = int;
inline constexpr NodeId kNoNode = -1;

/// Indexes a location's domain. The initial value is number 0.
using ValueId = int;
inline constexpr ValueId kNoWrite = -1;

/// An edge that is not normal has no target.
enum class Fate : std::uint8_t {
  normal,
  new_value,  ///< writes a value that is not in the domain yet
  cut,        ///< writes a value for which the domain has no room
  deferred,   ///< stands for a row that is made only if a search comes to it
};

/// What an edge does to the count of a folded spin; see layers/folded_spins.hpp.
enum class Spin : std::uint8_t { none, counts, resets };

/// An edge's part in the loops of its automaton; see layers/loops.hpp.
enum class Looping : std::uint8_t { none, waits, closes };

struct Edge {
  NodeId target = kNoNode;
  ValueId written = kNoWrite;
  Value value = 0;  ///< what is written, even if it has no number
  Events events;
  std::uint8_t alternative = 0;
  Fate fate = Fate::normal;
  Spin spin = Spin::none;
  Looping looping = Looping::none;

  bool operator==(const Edge&) const = default;
  [[nodiscard]] bool writes() const { return written != kNoWrite || fate != Fate::normal; }
  /// Whether a search that comes to it has made a discovery.
  [[nodiscard]] bool is_unknown() const { return fate == Fate::new_value || fate == Fate::deferred; }
};

inline constexpr Edge kDeferredEdge{.events = {}, .fate = Fate::deferred};

struct Node {
  Action action;
  Standing standing;
  Origin origin;
  bool waiting = false;     ///< past the doorway, and still in lock
  bool is_assumed = false;  ///< it also stands for local states that were not explored; see automata/extrapolation.hpp
  bool keeps_turn = false;  ///< see layers/quiet_steps.hpp
  int merged_steps = 0;     ///< local steps that come before the action, as part of its step
  int later_joins = 0;      ///< joins that follow this one, as part of its step; see machine/joins.hpp
  NodeId raw = kNoNode;     ///< a node of the raw automaton that this one stands for
  /// The outcomes for each value that the action may read; a single row if it reads none.
  std::vector<std::vector<Edge>> rows;
  ValueId first_row = 0;  ///< the value that `rows` begins with. They need not cover the domain; see `row`.

  [[nodiscard]] std::span<const Edge> row(ValueId value) const {
    const auto index = std::size_t(value - first_row);
    return index < rows.size() ? std::span<const Edge>(rows[index]) : std::span(&kDeferredEdge, 1);
  }
  [[nodiscard]] bool lacks_row(ValueId value) const {
    const std::span<const Edge> edges = row(value);
    return !edges.empty() && edges[0].fate == Fate::deferred;
  }
};

/// Node 0 is the initial one.
using Automaton = std::vector<Node>;

/// A location whose value decides nothing, so that its domain is reduced to one; see automata/idle_values.hpp.
struct IdleLocation {
  LocationId location;
  bool is_sampled;  ///< only its first few values are known to be idle
};

struct System {
  const Shape* shape = nullptr;
  std::vector<Automaton> threads;
  std::vector<std::vector<Value>> domains;  ///< by location; only the initial value if the location is not shared
  std::vector<IdleLocation> idle{};
  /// By thread, whether similar nodes have rows for the same values, so that they can be compared.
  std::vector<bool> is_closed{};
  bool notes_arrivals = false;      ///< see machine/arrivals.hpp
  bool has_fair_gates = false;      ///< strong fairness: a thread passes a gate that is open infinitely often
  bool erases_dead_values = false;  ///< see machine/dead_values.hpp
  /// The machine has no store buffers, but makes schedules for a model that has, so each store needs a drain.
  bool drains_at_once = false;
};

/// Calls `visit` on every edge of `node`, const or not.
template <class AnyNode, class Visit>
void for_each_edge(AnyNode& node, Visit visit) {
  for (auto& row : node.rows) {
    for (auto& edge : row) visit(edge);
  }
}

/// By node, the fewest steps from node 0.
inline std::vector<int> depths_in(const Automaton& automaton) {
  std::vector<int> depths(automaton.size(), -1);
  std::vector<NodeId> queue{0};
  depths[0] = 0;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const NodeId from = queue[next];
    for_each_edge(automaton[from], [&](const Edge& edge) {
      if (edge.target == kNoNode || depths[edge.target] >= 0) return;
      depths[edge.target] = depths[from] + 1;
      queue.push_back(edge.target);
    });
  }
  return depths;
}

/// The gate through which the thread is started, or kNowhere. The thread waits there at node 0, and changes the gate
/// again before it returns to that node.
inline LocationId start_gate_of(const System& system, int thread) {
  const Action& action = system.threads[thread][0].action;
  const bool awaits_start = action.kind == Kind::update && system.shape->locations[action.location].thread_of == thread;
  return awaits_start && thread != 0 ? action.location : kNowhere;
}

/// Builds an automaton from the part of an implicit one that `root` reaches. `node_for(key, id_of)` makes a node,
/// and names its successors by `id_of(key)`. Keys are numbers below `keys`.
template <class NodeFor>
Automaton unfold(int root, std::size_t keys, NodeFor node_for) {
  std::vector<NodeId> ids(keys, kNoNode);
  std::vector<int> queue;
  const auto id_of = [&](int key) {
    if (ids[key] == kNoNode) {
      ids[key] = NodeId(queue.size());
      queue.push_back(key);
    }
    return ids[key];
  };
  id_of(root);
  Automaton automaton;
  while (automaton.size() < queue.size()) automaton.push_back(node_for(int(queue[automaton.size()]), id_of));
  return automaton;
}

}  // namespace lockcheck::checker
