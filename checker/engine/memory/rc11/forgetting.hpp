// Forgetting: keeping only the knowledge of stores that a thread is likely to use.
//
// In a queue lock, each thread learns how far every other thread's node has got, and never reads most of them. Those
// views record the order of the last rounds, and make up most of the states. So a thread's view of a location is erased
// wherever the automata suggest that it will acquire a newer one before it touches that location.
//
// That is a guess, but no verdict rests on it. A thread that knows less may do more (sets.cpp), so a wrong guess only
// adds runs, and makes a proof fail.
#pragma once

#include <lockcheck/checker/engine/memory/rc11/frame.hpp>

namespace lockcheck::checker {

class Forgetting {
 public:
  Forgetting(const System& system, const Rc11Frame& frame);

  /// Gives each location whose view may be erased a set of old stores from the start, so that the first round has the
  /// same states as the others.
  void begin(Word* work) const;
  /// Erases the views that are not needed. `nodes` has each thread's node.
  void apply(Word* work, std::span<const NodeId> nodes) const;

 private:
  /// Here and below, a set of locations is a mask over one word of a view.
  struct Outlook {
    Word needed = 0;             ///< the thread keeps its view of these
    Word read = 0;               ///< it may read these before it stores to them
    bool needs_section = false;  ///< it keeps its knowledge of past critical sections
  };

  /// The analysis of the locations in one word of a view.
  class Part {
   public:
    Part(const System& system, const Rc11Frame& frame, Cursor word);

    /// By location and value: the locations that every thread which releases this value has written earlier in its
    /// round.
    std::vector<std::vector<Word>> cargo;
    std::vector<std::vector<Outlook>> outlooks;  ///< by thread and node
    Word common = 0;                             ///< several threads need these from the start, so nobody forgets them

   private:
    [[nodiscard]] Word mask_of(const Action& action) const;
    void find_cargo(const Automaton& automaton);
    [[nodiscard]] Word contended_in(const Automaton& automaton) const;
    [[nodiscard]] Word used_at(const Node& node, Word contended) const;
    [[nodiscard]] std::array<Word, 3> killed_by(const Node& node, ValueId value, const Edge& edge) const;
    [[nodiscard]] std::vector<Outlook> outlooks_of(const Automaton& automaton) const;

    const Rc11Frame& frame_;
    Cursor word_;
  };

  void forget_in_stores(Word* work, const Rc11Frame::Place& place, bool is_read) const;

  const Rc11Frame& frame_;
  Word section_tokens_;  ///< with several sections, none are forgotten
  std::vector<Part> parts_;
};

}  // namespace lockcheck::checker
