// The discoveries of one level. Which are kept does not depend on the order of the states, nor on which rank has them.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <map>
#include <set>

namespace lockcheck::checker {

class LevelDiscoveries {
 public:
  explicit LevelDiscoveries(const Machine& machine) : machine_(machine) {}

  void note(std::span<const Word> state);
  /// Noting just these gives the same discoveries. It then has none.
  std::vector<State> take_states();
  /// As far as there is room.
  void add_to(std::set<Discovery>& known) const;

 private:
  const Machine& machine_;
  std::map<Discovery, State> least_state_;
  Successors out_;
};

}  // namespace lockcheck::checker
