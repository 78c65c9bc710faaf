// Checking a subject: one run for each use, thread count and memory model.
#pragma once

#include <lockcheck/checker/engine/driver/options.hpp>
#include <lockcheck/checker/terms/result.hpp>

namespace lockcheck::checker {

class Runner;

/// Whether Options::fail_fast stops at what a run has found so far.
using IsFailure = std::function<bool(const Run&)>;

/// The names of the built-in properties, and of the subject's invariants.
std::vector<std::string> property_names(const Shape& shape);

/// The properties that a run under this memory model decides.
std::vector<std::string> properties_for(const Shape& shape, const Options& options, Memory memory);

std::vector<std::string> bound_names(const Shape& shape);

/// Throws InputError for an unknown name.
Memory memory_named(const std::string& name);

/// Returns the time at which the timeout expires, counted from now.
std::optional<std::chrono::steady_clock::time_point> deadline_of(const Options& options);

/// Never empty. Throws InputError for an unknown name.
std::vector<specs::Use> uses_named(const std::vector<std::string>& names);

/// It has the first of the uses.
Sizing sizing_of(const Options& options, std::optional<int> threads);

/// Returns a sizing for each requested use and thread count. Throws InputError if the options do not fit the subject.
std::vector<Sizing> sizings_for(const SubjectFactory& factory, const Options& options);

/// Throws InputError for bad options before any search, and for faults of the code as it meets them. `on_run` hears
/// of each run as it ends. For `after_search`, see Listeners.
std::vector<Run> check(const SubjectFactory& factory, const Options& options,
                       const std::function<void(const Run&)>& on_run = {}, const IsFailure& is_failure = {},
                       const std::function<bool(Runner&)>& after_search = {});

}  // namespace lockcheck::checker
