// The fairness conditions that a path through a watched graph has met. Actors are numbered as at the start of the path.
#pragma once

#include <lockcheck/checker/engine/liveness/components.hpp>

namespace lockcheck::checker {

class PathFairness {
 public:
  [[nodiscard]] const std::vector<int>& moves() const { return moves_; }
  /// Whether `who` has stepped, or has somewhere not been obliged to.
  [[nodiscard]] bool has_served(int who) const { return served_.has(who); }
  [[nodiscard]] int number_now(int who) const { return Actors::renamed(who, renaming_); }
  /// The actors whose Streett pairs are still unmet: the path has lagged on them, and they have not stepped.
  [[nodiscard]] Actors owed() const { return lagged_on_ - stepped_; }

  /// `obliged` is the actors that are obliged to step at the arc's source.
  void add(const GraphArc& arc, const Actors& obliged) {
    served_ |= (arc.actors | ~obliged).preimage(renaming_);
    lagged_on_ |= arc.lags_on.preimage(renaming_);
    stepped_ |= arc.actors.preimage(renaming_);
    renaming_ = renaming_.then(arc.renaming);
    moves_.push_back(arc.move);
  }

 private:
  std::vector<int> moves_;
  Permutation renaming_;
  Actors served_;
  Actors lagged_on_;
  Actors stepped_;
};

}  // namespace lockcheck::checker
