// Holds the checker's verdicts against the naive explorer's answers.
#pragma once

#include <random/naive.hpp>
#include <support/checks.hpp>

namespace lockcheck::tests {

/// The two answers are the same, except under c++ where the machine with views is not exact; see naive_memory.hpp. The
/// runs of RC11 then lie between those of a stronger memory and those of weaker orders.
struct SecondOpinion {
  naive::Answer least;  ///< all of its violations are real
  naive::Answer most;   ///< it has every violation that a search with no more stores can find
  int stores = 0;
  bool has_bypass = false;
  bool has_races = false;  ///< whether it judges them
  bool may_be_bounded = false;
};

/// Empty if the script has too many states. The memory model takes the place of the one in the rules.
std::optional<SecondOpinion> second_opinion(const Script& script, Memory memory, naive::Rules rules);

/// The run has had at most the opinion's bound on stores.
void check_against(const Run& run, const SecondOpinion& opinion);

}  // namespace lockcheck::tests
