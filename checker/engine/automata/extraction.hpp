// From the user's code to minimal automata, extended whenever a search meets something new.
//
// It runs the code only on the values seen so far, and takes a location for private until two threads use it. Whatever
// it learns stays learnt, so asking again always gets further.
#pragma once

#include <lockcheck/checker/engine/automata/raw_automaton.hpp>
#include <lockcheck/checker/terms/layers.hpp>
#include <set>

namespace lockcheck::checker {

class Extraction {
 public:
  /// The layers that extraction applies. Without `extrapolation`, it cuts an endless chain, and also the later values
  /// of a location whose first values are idle.
  static constexpr Layers kOwnLayers{Layer::minimisation, Layer::extrapolation, Layer::idle_values};

  Extraction(Subject& subject, Memory memory, const Budget& budget)
      : subject_(subject), memory_(memory), budget_(budget), sharing_(memory) {}

  /// Applies the bound `values` from the start, without waiting for a location to grow.
  void bound_values() { bounds_values_ = true; }

  /// Closes every sparse automaton by line (see RawAutomaton), since a doorway can be found only in minimal automata.
  void close_by_line() { must_close_by_line_ = true; }

  /// Closes the automata over the known values, and minimises them. Returns nothing if that has revealed more about
  /// shared memory. Code that needs real values gets a sparse system instead.
  std::optional<System> system(Layers layers);

  /// Like `system`, but with no bound on values, and only the rows that the first `max_states` states need. Afterwards,
  /// only this function may be called.
  std::optional<System> sparse_system(std::size_t max_states);

  /// Learns what a search has found missing. Only a search that discovers nothing may say "holds".
  void fill(const std::set<Discovery>& discoveries);

  /// Records that an invariant reads the location. Returns whether the system must be rebuilt.
  bool observe(LocationId location);

  [[nodiscard]] const Sharing& sharing() const { return sharing_; }

 private:
  void walk_if_stale();
  std::optional<System> system_on_demand(Layers layers);
  /// Makes the missing automata, runs `extend`, and checks determinism. Returns false if the automata have become void.
  [[nodiscard]] bool extend_by(const std::function<void()>& extend);
  [[nodiscard]] bool is_valid() const;
  [[nodiscard]] System without_threads();

  Subject& subject_;
  Memory memory_;
  const Budget& budget_;
  Sharing sharing_;
  bool bounds_values_ = false;
  bool must_close_by_line_ = false;
  Lessons lessons_;
  std::set<Discovery> discoveries_;  ///< in a sparse system, until their rows are made
  std::optional<Domains> domains_;   ///< empty until the random walks are made
  std::deque<RawAutomaton> raw_;     ///< by thread; empty when they must be built anew
};

}  // namespace lockcheck::checker
