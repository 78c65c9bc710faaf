// How steps and lists read in a trace.
#pragma once

#include <lockcheck/checker/model/subject.hpp>
#include <string>
#include <vector>

namespace lockcheck::checker {

const char* name_of(Order order);

/// "a", "a and b", "a, b and c".
std::string listed(const std::vector<std::string>& items);

std::string capitalised(std::string text);

/// "once", "twice", "3 times".
std::string times(std::size_t count);

/// An access that read `value` and wrote `written`: "x -> 1", "x <- 2", "exchange x: 1 => 2".
std::string describe_access(const Location& location, Kind kind, std::string_view verb, Value value,
                            std::optional<Value> written);

/// The step that took a thread from `pause` to `outcome`.
std::string describe(const Shape& shape, const Pause& pause, Value value, int alternative, const Outcome& outcome);

}  // namespace lockcheck::checker
