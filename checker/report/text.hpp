// The report for people.
#pragma once

#include <lockcheck/checker/report/report.hpp>
#include <lockcheck/checker/report/trace_text.hpp>

namespace lockcheck::checker {

/// One run: its verdicts and counterexamples, or, if it has claims, what became of them.
std::string entry_text(const Entry& entry, const Report& report, Palette palette);

/// What follows the last entry.
std::string closing_text(const Report& report, Palette palette);

/// A claim, what was found instead, and the trace that shows it, if there is one.
std::string claim_text(const Entry& entry, const ClaimOutcome& claim, Sources& sources, Palette palette);

std::string stress_text(const StressFigures& stress, Palette palette);

}  // namespace lockcheck::checker
