// One thread's automaton, before minimising: a node for each local state that some sequence of known values leads to.
#pragma once

#include <deque>
#include <lockcheck/checker/engine/automata/domains.hpp>
#include <lockcheck/checker/engine/automata/sharing.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <map>
#include <unordered_map>

namespace lockcheck::checker {

class RawAutomaton {
 public:
  RawAutomaton(Subject& subject, int thread, Sharing& sharing, Domains& domains, const Budget& budget);

  /// Gives every node an edge for every known value, as far as the bound `local-states` allows. Nodes past that
  /// stay Kind::unexplored.
  void close();

  /// A search has reached this unexplored node: the next `close` goes on from it, or makes it a cut.
  void want(NodeId node);

  /// Asks the subject for the edges again, in another order, and throws InputError if an answer has changed.
  void audit();

  /// Whether it has met something that voids it, and all others: a location that was taken for private is shared, or
  /// the subject is stale. It then does no more work.
  [[nodiscard]] bool is_void() const { return sharing_changed_ || subject_.is_stale(); }

  [[nodiscard]] const Automaton& nodes() const { return nodes_; }

 private:
  /// What the thread has written to locations that only it touches.
  using Privates = std::map<LocationId, Value>;

  struct Place {
    Pause pause;
    Privates privates;
    bool wanted = false;
    std::size_t audited_rows = 0;
  };

  std::vector<Edge> row(NodeId from, std::size_t value_id);
  void expand(NodeId node);
  std::optional<Outcome> resume(const Pause& pause, Value value, int alternative, Privates& privates);
  NodeId settle(Pause pause, Privates privates, Events& events);
  [[nodiscard]] bool is_step(const Action& action);
  [[nodiscard]] std::size_t size() const;

  Subject& subject_;
  int thread_;
  Sharing& sharing_;
  Domains& domains_;
  const Budget& budget_;
  Automaton nodes_;
  std::deque<Place> places_;  ///< by node
  std::unordered_map<std::string, NodeId> ids_;
  std::size_t allowance_;
  bool sharing_changed_ = false;
  std::size_t silent_accesses_ = 0;
  std::size_t closed_ = 0;  ///< how many nodes there were after the last `close`
};

}  // namespace lockcheck::checker
