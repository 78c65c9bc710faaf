// One thread's automaton, before minimising: a node for each local state that some sequence of known values leads to.
//
// Its rows are made on demand, when a run needs them. Closing it makes more rows ahead of any demand, so that similar
// nodes can be compared.
#pragma once

#include <deque>
#include <lockcheck/checker/engine/values/domains.hpp>
#include <lockcheck/checker/engine/values/sharing.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/terms/discovery.hpp>
#include <map>
#include <set>
#include <unordered_map>

namespace lockcheck::checker {

/// The source lines that extraction has found too costly to explore eagerly.
struct Lessons {
  /// A file, a line, and the location that is accessed there.
  using Line = std::tuple<std::string_view, int, LocationId>;

  std::set<std::pair<int, Line>> endless;  ///< by thread, the lines whose chain of local states had no end in reach
  std::set<Line> slow;  ///< the lines where some value, perhaps an impossible one, keeps the code busy
};

/// Which rows are made ahead of demand.
enum class Closure : std::uint8_t {
  by_domain,  ///< each node gets a row for every known value
  by_line,    ///< if the thread has a long loop, each node gets the rows that a node of its source line has needed
  none        ///< and the bound `local-states` does not apply
};

/// Unlike any later automaton, it keeps the target of an edge that is cut.
class RawAutomaton {
 public:
  RawAutomaton(Subject& subject, int thread, Closure closure, Sharing& sharing, Domains& domains, Lessons& lessons,
               const Budget& budget);

  /// A search has reached this node. It gets its action, or becomes a cut if it lies too far out.
  void want(NodeId node);
  /// A walk has reached this node. If the automaton is closed by domain and has no room, the node stays unexplored.
  const Node& opened(NodeId node);
  /// The values that the row writes join the domain.
  std::span<const Edge> row_on_demand(NodeId node, ValueId value);
  /// Whether the row is missing, or writes a value that had no number when the row was made.
  [[nodiscard]] bool lacks(NodeId node, ValueId value) const;

  enum class Need : std::uint8_t {
    none,
    folding,  ///< a long loop should be closed, so that it can be folded
    doorway   ///< the automaton must be closed; throws LimitReached if it has too many nodes for that
  };
  /// Makes the rows of the closure, as far as the bound `local-states` allows, or to the end of a chain if that is in
  /// reach. Nodes past that stay Kind::unexplored.
  void close(Need need);
  [[nodiscard]] bool is_closed() const { return is_closed_; }

  /// Asks the subject for the edges again, in another order, and throws InputError if an answer has changed.
  void audit();

  /// Whether all automata must be rebuilt, because a location that seemed private is shared, the domains have dropped
  /// values, or the subject is stale. A void automaton does no more work.
  [[nodiscard]] bool is_void() const { return is_void_ || subject_.is_stale(); }

  [[nodiscard]] const Automaton& nodes() const { return nodes_; }
  [[nodiscard]] Automaton take_nodes() && { return std::move(nodes_); }

 private:
  /// What the thread has written to locations that only it touches.
  using Privates = std::map<LocationId, Value>;

  /// All that it takes to run on from a node.
  struct Position {
    std::string local;
    Action action;
    Privates privates;
    bool is_far = false;
  };

  /// An edge, by its source.
  struct Link {
    NodeId from = kNoNode;
    ValueId row = 0;
    std::uint8_t alternative = 0;
  };

  struct Record {
    Position position;
    Link parent;  ///< the edge by which the node was first reached
    std::uint8_t audited_rows = 0;
    std::uint8_t tried_values = 0;  ///< by find_blocking_values
  };

  struct Step {
    Outcome outcome;  ///< includes the events of the private accesses that follow
    Privates privates;
  };

  void open(NodeId node);
  /// Only a row that a run needs may add values to the domains.
  std::vector<Edge> row(NodeId from, ValueId value_id, bool is_needed);
  std::span<const Edge> keep(NodeId node, ValueId value, std::vector<Edge> edges);
  std::optional<Outcome> resume(const std::string& local, const Action& action, Value value, int alternative,
                                Privates& privates);
  std::optional<Step> step(const Position& from, Value value, int alternative);
  void run_silently(Step& step);
  NodeId node_for(Step step, Link parent);
  [[nodiscard]] bool is_step(const Action& action);
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::size_t bound() const { return subject_.shape().bounds[kLocalStatesBound].limit; }
  [[nodiscard]] Lessons::Line line_of(NodeId node) const {
    return {nodes_[node].origin.site.file, nodes_[node].origin.site.line, records_[node].position.action.location};
  }

  // raw_closure.cpp
  void make_ahead(NodeId node, ValueId value);
  /// Gives each node that may block an empty row for every known value that blocks it. A missing row might let the
  /// thread through, so without these, layers could not tell that a gate is shut.
  void find_blocking_values();
  void close_by_domain();
  void close_by_line(bool is_required);

  // raw_chains.cpp
  bool allow_for_chains();
  [[nodiscard]] bool has_long_loop() const;
  [[nodiscard]] std::map<Lessons::Line, NodeId> farthest_unexplored() const;
  [[nodiscard]] std::vector<Link> path_to(NodeId node) const;
  [[nodiscard]] const Edge& edge_of(const Link& link) const;
  [[nodiscard]] std::size_t period_of(std::span<const Link> path) const;
  [[nodiscard]] std::span<const Link> last_period_of(std::span<const Link> path) const;
  std::optional<std::size_t> steps_to_end(NodeId node, std::span<const Link> period, std::size_t most);

  Subject& subject_;
  int thread_;
  Closure closure_;
  Sharing& sharing_;
  Domains& domains_;
  Lessons& lessons_;
  const Budget& budget_;
  Automaton nodes_;
  std::deque<Record> records_;                        ///< by node
  std::unordered_multimap<std::size_t, NodeId> ids_;  ///< by the hash of a position
  std::size_t allowance_;
  bool is_void_ = false;
  bool is_closed_ = false;
  std::size_t silent_accesses_ = 0;
  std::size_t closed_ = 0;  ///< how many nodes there were after the last `close`
};

}  // namespace lockcheck::checker
