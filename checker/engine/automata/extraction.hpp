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

  /// Of the `layers`, two are fixed from here on. `head-start` applies the bound `values` at once. `full-counters`
  /// lifts that bound, and makes only the rows that runs under `sc` need.
  Extraction(Subject& subject, Memory memory, Layers layers, bool needs_doorway, const Budget& budget)
      : subject_(subject),
        memory_(memory),
        fixed_(layers),
        needs_doorway_(needs_doorway),
        budget_(budget),
        sharing_(memory) {}

  /// Makes the rows that are due, and reduces the automata. Returns nothing if that has revealed more about shared
  /// memory. With `full-counters`, it makes the rows of at most `max_states` states.
  std::optional<System> system(Layers layers, std::size_t max_states = SIZE_MAX);

  /// The next system goes on from these discoveries. Only a search that discovers nothing may say "holds".
  void fill(const std::set<Discovery>& discoveries);

  /// Makes just these rows, and walks no further. A Discovery with no row asks for a node's action.
  void make_rows(const std::vector<Discovery>& rows);

  [[nodiscard]] Closure closure() const;

  /// Records that an invariant reads the location. Returns whether the system must be rebuilt.
  bool observe(LocationId location);

  [[nodiscard]] const Sharing& sharing() const { return sharing_; }

 private:
  void walk_if_stale();
  /// Makes the missing automata and rows, and checks determinism. Returns false if the automata have become void.
  [[nodiscard]] bool extend(RawAutomaton::Need need, std::size_t max_states);
  [[nodiscard]] bool is_valid() const;
  [[nodiscard]] Automaton reduced(Automaton automaton, Layers layers) const;

  Subject& subject_;
  Memory memory_;
  Layers fixed_;
  bool needs_doorway_;  ///< a doorway can be found only in minimal automata
  const Budget& budget_;
  Sharing sharing_;
  Lessons lessons_;
  std::set<Discovery> discoveries_;  ///< until their rows are made
  std::optional<Domains> domains_;   ///< empty until the random walks are made
  std::deque<RawAutomaton> raw_;     ///< by thread; empty when they must be built anew
};

}  // namespace lockcheck::checker
