// A loop that only pauses, for longer than the checker can wait: hundreds of millions of turns, or 2^64.
//
// Its length decides nothing, so its counter is moved on to where the loop must end. The counter is found as a word of
// the stack that keeps moving one way. That is a guess, so the step is marked, and a search that takes it proves
// nothing.
#pragma once

#include <array>
#include <lockcheck/checker/front/code/fiber.hpp>
#include <string>

namespace lockcheck::checker {

class Pauses {
 public:
  /// At the start of each step.
  void begin() { count_ = 0; }
  [[nodiscard]] std::size_t count() const { return count_; }
  /// At each pause. True if it has changed the thread's stack.
  bool hurries(Fiber& fiber);

 private:
  std::size_t count_ = 0;
  std::array<std::string, 2> stacks_;  ///< as they were at the last two looks
};

}  // namespace lockcheck::checker
