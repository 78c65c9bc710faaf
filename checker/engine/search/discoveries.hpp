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
  /// Returns the states from which `note` would find the same discoveries, and clears this object.
  std::vector<State> take_states();
  /// Adds the discoveries to `known`, up to a fixed total.
  void add_to(std::set<Discovery>& known) const;

 private:
  const Machine& machine_;
  std::map<Discovery, State> least_state_;
  Successors out_;
};

}  // namespace lockcheck::checker
