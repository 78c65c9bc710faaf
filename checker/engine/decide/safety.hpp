// The properties that a single state or step can violate. The search has already noted the first state to do so.
#pragma once

#include <lockcheck/checker/engine/decide/finding.hpp>
#include <lockcheck/checker/engine/search/search.hpp>

namespace lockcheck::checker {

struct SafetyRule {
  Findings findings;
  Charge charge;
};

bool is_safety(std::string_view property);
SafetyRule safety_rule(const std::string& property, const Shape& shape);

/// A shortest schedule to the first sighting of any of `findings`.
Schedule schedule_to(const Search& search, Findings findings);

/// `is_whole` says that the search is complete, and has discovered nothing.
PropertyFinding decide_safety(const std::string& property, const Search& search, bool is_whole, const Replayer& replay);

}  // namespace lockcheck::checker
