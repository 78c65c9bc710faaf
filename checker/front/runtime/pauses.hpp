// Loop acceleration for a delay loop that is too long to run: hundreds of millions of pauses, or 2^64.
//
// The length of such a loop affects nothing, so its counter is advanced to where the loop must end. The counter is
// taken to be a word of the stack that keeps moving one way. That is a guess, so the step is marked, and a search that
// takes it proves nothing.
#pragma once

#include <array>
#include <lockcheck/checker/front/isa/fiber.hpp>
#include <set>
#include <string>

namespace lockcheck::checker {

class Pauses {
 public:
  /// At the start of each step.
  void begin() {
    count_ = 0;
    moves_ = 0;
  }
  /// Whether the loop has failed to end, perhaps because it waits for one exact count. The step must then be run again,
  /// and that loop is no longer accelerated.
  [[nodiscard]] bool has_overshot() const { return moves_ > kMostMoves; }
  [[nodiscard]] std::size_t count() const { return count_; }
  /// Called at each pause. Returns whether it has changed the thread's stack.
  bool hurries(Fiber& fiber);

 private:
  static constexpr int kMostMoves = 16;

  int moves_ = 0;
  std::set<Address> left_alone_;  ///< by where the pause returns to
  std::size_t count_ = 0;
  std::array<std::string, 2> stacks_;  ///< as they were at the last two looks
};

}  // namespace lockcheck::checker
