// Running a program's main() on real cores, again and again, each time in a process of its own.
#pragma once

#include <atomic>
#include <chrono>
#include <lockcheck/checker/front/interface/interface.hpp>
#include <lockcheck/checker/report/report.hpp>

namespace lockcheck::cli {

/// Stops at the first run that fails or hangs.
checker::StressFigures stress_main(const checker::Source& source, const checker::Interface& interface,
                                   std::chrono::duration<double> duration, const std::atomic<bool>& interrupted);

}  // namespace lockcheck::cli
