// A trace as a table that fits the terminal.
//
// Each thread has a column. Where those are too wide they overlap, so that a step is told by its indentation; where
// even that will not do, there is one column, and each step has its thread's name. Source lines stand beside their
// steps if there is room, and else once each below the table.
#pragma once

#include <lockcheck/checker/report/sources.hpp>
#include <lockcheck/checker/report/style.hpp>
#include <lockcheck/checker/terms/trace.hpp>

namespace lockcheck::checker {

/// What a step achieves, as in "ENTERS"; empty if nothing.
std::string milestone_of(const TraceStep& step);

std::string trace_text(const std::string& heading, const Trace& trace, Sources& sources, const Style& style);

}  // namespace lockcheck::checker
