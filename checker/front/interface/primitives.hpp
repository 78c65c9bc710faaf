// Finding the primitives beside locks: a barrier, a condition variable or a once-flag.
#pragma once

#include <lockcheck/checker/front/interface/reading.hpp>

namespace lockcheck::checker {

/// Those that have an object, among the classes and the free functions of a file.
std::vector<Reading> primitives_in(const Declarations& found);
/// None or one.
std::vector<Reading> primitives_in(const Class& type, const Declarations& found);

const char* name_of(Primitive primitive);
/// As --class takes it.
std::string object_name_of(const Reading& reading);

bool is_callable(const Parameter& parameter);
bool notifies_all(const Pick& pick);
/// Through which a condition variable gets its mutex: in its wait, or else as it is made.
const Parameter* mutex_parameter(const Reading& reading);

}  // namespace lockcheck::checker
