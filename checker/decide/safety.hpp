// The properties that a single state or step can violate.
#pragma once

#include <lockcheck/checker/decide/exploration.hpp>
#include <lockcheck/checker/decide/result.hpp>

namespace lockcheck::checker {

struct SafetyRule {
  Findings findings;
  Charge charge;
};

/// Empty for a liveness property.
std::optional<SafetyRule> safety_rule(const std::string& property, const Shape& shape);

/// Marks as violated, with a trace, each property of `run` that the latest search has seen broken.
void record_violations(const Exploration& exploration, Run& run);

}  // namespace lockcheck::checker
