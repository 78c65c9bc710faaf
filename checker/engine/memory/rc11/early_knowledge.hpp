// Early knowledge: a thread is given at once what it must learn anyway before its ignorance could matter.
//
// If only read-modify-writes write a location, each continues the release sequence of the one before, so the clock of
// its last store only grows. Suppose that a thread must acquire that location before it next touches some variable, and
// so must any thread to which it can pass its knowledge. Then it may have the clock's knowledge of that variable at
// once. No outcome changes, but an idle thread no longer keeps old stores alive, so there are far fewer states, and
// fewer runs reach the bound.
//
// A join waits for the end of a thread, and learns all that it knows. So a thread that must join another first may
// have that one's present knowledge too.
#pragma once

#include <lockcheck/checker/engine/memory/rc11/frame.hpp>

namespace lockcheck::checker {

class EarlyKnowledge {
 public:
  EarlyKnowledge(const System& system, const Rc11Frame& frame);

  /// Adds the early knowledge of each thread. `nodes` has each thread's node.
  void apply(Word* work, std::span<const NodeId> nodes) const;

 private:
  /// The bits of a clock's view and tokens, word by word.
  using Mask = std::vector<Word>;

  struct Certainty {
    LocationId location;
    int joined;  ///< the location's Location::thread_of
    Mask mask;
  };

  [[nodiscard]] Mask consulted_by(const Node& node, const Edge& edge, LocationId acquired) const;
  [[nodiscard]] std::vector<Word> used_before_acquiring(const System& system, LocationId location) const;

  const Rc11Frame& frame_;
  std::size_t mask_words_;
  std::vector<std::vector<std::vector<Certainty>>> certainties_;  ///< by thread and node
};

}  // namespace lockcheck::checker
