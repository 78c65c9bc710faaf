// How steps read in a trace.
#pragma once

#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/checker/terms/subject.hpp>
#include <string>
#include <vector>

namespace lockcheck::checker {

const char* name_of(Order order);

/// An access that read `value` and wrote `written`: "x -> 1", "x <- 2", "exchange x: 1 => 2".
std::string describe_access(const Location& location, Kind kind, std::string_view verb, Value value,
                            std::optional<Value> written);

/// The step that took a thread from `pause` to `outcome`.
std::string describe(const Shape& shape, const Pause& pause, Value value, int alternative, const Outcome& outcome);

/// "the critical section", or "the critical section of a".
std::string name_of_section(const Shape& shape, int section);

}  // namespace lockcheck::checker
