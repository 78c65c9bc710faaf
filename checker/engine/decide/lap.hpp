// Whom a path through a watched graph has been fair to.
#pragma once

#include <lockcheck/checker/engine/decide/components.hpp>

namespace lockcheck::checker {

class Lap {
 public:
  static int renamed(int who, Permutation renaming) { return who < kMaxThreads ? renaming[who] : who; }

  [[nodiscard]] const std::vector<int>& moves() const { return moves_; }
  /// Whether `who`, numbered as at the start, has stepped or has not been obliged to.
  [[nodiscard]] bool has_served(int who) const { return (served_ & actor(who)) != 0; }
  [[nodiscard]] int number_now(int who) const { return renamed(who, renaming_); }
  /// Those on whom it has lagged, and who have not stepped in it.
  [[nodiscard]] Actors owed() const { return lagged_on_ & ~stepped_; }

  /// `obliged` is of the arc's source.
  void add(const GraphArc& arc, Actors obliged) {
    for (int who = 0; who < int(kWordBits); ++who) {
      if (((arc.actors | ~obliged) & actor(number_now(who))) != 0) served_ |= actor(who);
    }
    lagged_on_ |= arc.lags_on;
    stepped_ |= arc.actors;
    renaming_ = renaming_.then(arc.renaming, kMaxThreads);
    moves_.push_back(arc.move);
  }

 private:
  std::vector<int> moves_;
  Permutation renaming_;
  Actors served_ = 0;
  Actors lagged_on_ = 0;
  Actors stepped_ = 0;
};

}  // namespace lockcheck::checker
