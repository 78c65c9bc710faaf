// Dropping the token of an access that nothing can race with any more: each thread is either ordered after it, or will
// never make a conflicting access. A program sets up most of its memory once, and tracking which thread knows of which
// read would multiply its states.
#pragma once

#include <lockcheck/checker/engine/memory/rc11/frame.hpp>

namespace lockcheck::checker {

class SpentTokens {
 public:
  SpentTokens(const System& system, const Rc11Frame& frame);

  /// `node_of(thread)` is where each stands after the step.
  template <class NodeOf>
  void drop(Word* work, NodeOf node_of) const {
    for (Cursor word = 0; word < frame_.token_words; ++word) {
      Word needed = 0;
      for (std::size_t thread = 0; thread < asked_.size(); ++thread) {
        const Word known = work[frame_.threads[thread].current + frame_.clock_parts.tokens + word];
        needed |= asked_[thread][std::size_t(node_of(int(thread))) * frame_.token_words + word] & ~known;
      }
      work[frame_.live_tokens + word] &= needed;
    }
  }

 private:
  const Rc11Frame& frame_;
  std::vector<std::vector<Word>> asked_;  ///< by thread, node and word: the tokens that a later access conflicts with
};

}  // namespace lockcheck::checker
