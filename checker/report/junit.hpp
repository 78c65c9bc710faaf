// The report as JUnit XML: a suite for each run, and a case for each property or claim.
#pragma once

#include <lockcheck/checker/report/report.hpp>

namespace lockcheck::checker {

std::string report_junit(const Report& report);

}  // namespace lockcheck::checker
