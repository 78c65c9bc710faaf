// Where the doorway of lock ends: at the first point at which a thread may have to wait.
//
// A wait is a cycle in a minimal automaton. An attempt that does not minimise, or that cuts a chain, would see the
// cycle later or never, and so would check a different property. So the waits are found once, in minimal automata, and
// the automata of each attempt are mapped onto those.
#pragma once

#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/terms/automaton.hpp>
#include <map>
#include <set>
#include <string>

namespace lockcheck::checker {

class Doorway {
 public:
  /// The system must be minimal, with its endless chains extrapolated and its idle values erased.
  explicit Doorway(const System& minimal);

  struct Marks {
    std::set<std::string> ends;  ///< a phrase for each place where the doorway ends
    /// False if some doorway has a step that the minimal system lacks, and so may end before its mark.
    bool are_certain = true;
  };

  /// Sets Node::waiting, and splits any node that a thread can reach both inside its doorway and past it.
  Marks mark(System& system, const Budget& budget) const;

 private:
  class Tracker;

  std::vector<Automaton> threads_;
  std::vector<std::vector<bool>> waits_;  ///< by thread and node
  std::vector<std::string> names_;        ///< of the locations, whose numbers may differ from attempt to attempt
  std::vector<std::map<Value, ValueId>> values_;  ///< by location
};

}  // namespace lockcheck::checker
