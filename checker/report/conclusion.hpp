// What a check comes to, in plain words: what is broken, what is proved, what was not checked, and what to try next.
// It says no more than the verdicts do.
#pragma once

#include <lockcheck/checker/report/report.hpp>

namespace lockcheck::checker {

struct Statement {
  std::string lead;  ///< as in "Safe, but unfair"
  std::string rest;  ///< it follows straight on
  enum Tone : std::uint8_t { plain, good, doubtful, bad } tone = plain;
};

/// The first is the answer. Empty if the report has no search.
std::vector<Statement> conclusion_of(const Report& report);

}  // namespace lockcheck::checker
