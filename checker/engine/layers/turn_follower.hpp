// Builds a path through a machine from the turns that a reduced machine has taken.
#pragma once

#include <algorithm>
#include <lockcheck/checker/engine/machine/machine.hpp>

namespace lockcheck::checker {

class TurnFollower {
 public:
  explicit TurnFollower(const Machine& machine) : machine_(machine), state_(machine.initial()) {}

  [[nodiscard]] const std::vector<int>& path() const { return path_; }

  /// Takes the first move whose turn passes the test. False if there is none.
  template <class Test>
  bool take_if(Test test) {
    machine_.expand(state_.data(), out_);
    const auto move = std::ranges::find_if(out_.moves, test, &Move::turn);
    if (move == out_.moves.end()) return false;
    path_.push_back(int(move - out_.moves.begin()));
    std::copy_n(&out_.states[path_.back() * state_.size()], state_.size(), state_.begin());
    return true;
  }

  /// Takes the counterpart of one of the reduced machine's moves. Several may have the same turn, such as those that
  /// stay in a folded spin and leave it. Both machines list those in the same order.
  bool take(std::span<const Move> moves, std::size_t index) {
    const Turn& turn = moves[index].turn;
    auto earlier = std::ranges::count(moves.first(index), turn, &Move::turn);
    return take_if([&](const Turn& other) { return other == turn && earlier-- == 0; });
  }

 private:
  const Machine& machine_;
  State state_;
  Successors out_;
  std::vector<int> path_;
};

}  // namespace lockcheck::checker
