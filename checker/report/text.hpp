// The report for people. Counterexamples come as the runs end; then a table of all verdicts, and last the conclusion.
#pragma once

#include <lockcheck/checker/report/report.hpp>
#include <lockcheck/checker/report/trace_text.hpp>

namespace lockcheck::checker {

/// What is to be said of an entry at once, before it joins the report: its claims, or the faults that are new.
std::string entry_text(const Entry& entry, const Report& report, const Style& style);

/// What follows the last entry.
std::string closing_text(const Report& report, const Style& style);

/// A claim, what was found instead, and the trace that shows it, if there is one.
std::string claim_text(const Entry& entry, const ClaimOutcome& claim, Sources& sources, const Style& style);

std::string stress_text(const StressFigures& stress, const Style& style);

/// Whether a saved schedule reproduces, and if not, why not and what a fresh search has found.
std::string replay_answer(const Entry& entry, const Style& style);

}  // namespace lockcheck::checker
