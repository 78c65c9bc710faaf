// Dropping the token of an access that nothing can race with any more: each thread is either ordered after it, or will
// never make a conflicting access. A program sets up most of its memory once, and tracking which thread knows of which
// read would multiply its states.
#pragma once

#include <lockcheck/checker/engine/automata/futures.hpp>
#include <lockcheck/checker/engine/memory/rc11/frame.hpp>

namespace lockcheck::checker {

class SpentTokens {
 public:
  SpentTokens(const System& system, const Rc11Frame& frame);

  /// Its facts are the tokens with which an access conflicts.
  [[nodiscard]] const Futures& futures() const { return futures_; }

  /// `vertices` says where each thread stands after the step.
  void drop(Word* work, const Futures::Vertices& vertices) const;

 private:
  const Rc11Frame& frame_;
  Futures futures_;
};

}  // namespace lockcheck::checker
