// The stand-ins to which libstdcxx/ and libcxx/ give their libraries' names.
#pragma once

#include <lockcheck/checker/front/library/stand_in.hpp>

namespace lockcheck::checker {

/// Runs the library's own function of this name on a copy of the bytes, so that the same keys collide.
StandIn hashing(const char* symbol, int arity);
/// For a function that only throws.
StandIn throwing();
StandIn reading_clock(Value nanoseconds_in_tick = 1);
/// std::condition_variable::wait.
StandIn waiting_with_unique_lock(const StandIns& all);

/// Prints into the trace, and returns the stream, which is the first argument.
StandIn printing_to_stream(int arity, const std::function<void(Runtime&, const Arguments&)>& print = {});
/// Each `operator<<` of std::ostream that takes a number. `stem` is its mangled name without the parameter.
void add_number_printers(StandIns& all, const std::string& stem);

}  // namespace lockcheck::checker
