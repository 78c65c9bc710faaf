// The report for programs, and reading it back. docs/json.md describes the format.
#pragma once

#include <lockcheck/checker/orders/advice.hpp>
#include <lockcheck/checker/report/report.hpp>

namespace lockcheck::checker {

inline constexpr int kSchema = 1;

std::string report_json(const Report& report);

/// The report is of the code as it is written.
std::string orders_json(const OrderAdvice& advice, const Source& source, const Report& report);

/// The report, with the lines of the source files that its traces name: what the HTML page shows.
std::string page_json(const Report& report);

/// A counterexample of a saved report, with all that is needed to run it again.
struct SavedTrace {
  Entry entry;  ///< its source, size and memory model
  std::string property;
  Trace trace;
};

/// Throws InputError if the text is not a whole report of a known version.
std::vector<SavedTrace> read_counterexamples(const std::string& text);

}  // namespace lockcheck::checker
