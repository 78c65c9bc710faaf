// From the user's code to minimal automata, extended whenever a search meets something new.
#pragma once

#include <lockcheck/checker/extract/raw_automaton.hpp>
#include <lockcheck/checker/model/gap.hpp>
#include <set>

namespace lockcheck::checker {

class Extraction {
 public:
  Extraction(Subject& subject, Memory memory, const Budget& budget);

  /// Closes the automata over what is known, and minimises them.
  System system();

  /// Learns what a search has found missing. Only a search that finds no gap may say "holds".
  void fill(const std::set<Gap>& gaps);

  /// An invariant reads this location. True if the system must be made again for that.
  bool observe(LocationId location);

  /// A folded chain has led to a schedule that the code does not follow. False if none was folded.
  bool stop_folding();

  [[nodiscard]] const Sharing& sharing() const { return sharing_; }

 private:
  void close();

  Subject& subject_;
  const Budget& budget_;
  Sharing sharing_;
  Domains domains_;
  std::deque<RawAutomaton> raw_;  ///< by thread; empty when they must be built anew
  bool folds_ = true;
};

}  // namespace lockcheck::checker
