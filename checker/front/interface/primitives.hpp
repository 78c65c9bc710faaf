// The primitives beside locks: finding a barrier, a condition variable or a once-flag, and the part of the glue that
// binds its client to it. The clients are in front/clients/primitives/.
#pragma once

#include <lockcheck/checker/front/interface/plan.hpp>

namespace lockcheck::checker {

/// Those that have an object, among the classes and the free functions of a file.
std::vector<Reading> primitives_in(const Declarations& found);
/// None or one.
std::vector<Reading> primitives_in(const Class& type, const Declarations& found);

const char* name_of(Primitive primitive);
/// As --class takes it.
std::string object_name_of(const Reading& reading);

struct PrimitivePlan {
  CallPlan plan;       ///< its ways have no second call
  std::string before;  ///< glue that the making of the object needs
  std::string client;  ///< the macros that the client asks for, and its #include
};

/// Throws InputError if it cannot be called.
PrimitivePlan plan_primitive(const Reading& reading, Language language);

}  // namespace lockcheck::checker
