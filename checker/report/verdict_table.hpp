// All the searches of a report as one table: a column for each run, and a row for each property.
#pragma once

#include <lockcheck/checker/report/report.hpp>
#include <lockcheck/checker/report/style.hpp>

namespace lockcheck::checker {

struct VerdictRow {
  std::string property;
  std::string role{};  ///< empty for the property as a whole

  bool operator==(const VerdictRow&) const = default;
};

/// Claims that are empty by definition are left out, unless `with_empty` or there is nothing else.
std::vector<VerdictRow> rows_for(const Searches& searches, bool with_empty);

/// The row's verdict in this run, if it has one.
std::optional<PropertyResult> cell_for(const VerdictRow& row, const Run& run);

/// What a reader needs to understand the verdicts, each thing once.
std::vector<std::string> footnotes_of(const Report& report, bool is_verbose);

/// With its footnotes. Columns that do not fit go on in a table below.
std::string verdict_table(const Report& report, const Style& style);

}  // namespace lockcheck::checker
