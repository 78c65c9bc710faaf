// The part of the glue that binds a primitive to its client, which is in front/clients/primitives/.
#pragma once

#include <lockcheck/checker/front/interface/plan.hpp>
#include <lockcheck/checker/front/interface/primitives.hpp>

namespace lockcheck::checker {

struct PrimitivePlan {
  CallPlan plan;       ///< its ways have no second call
  std::string before;  ///< glue that the making of the object needs
  std::string client;  ///< the macros that the client asks for, and its #include
};

/// Throws InputError if it cannot be called.
PrimitivePlan plan_primitive(const Reading& reading, Language language);

}  // namespace lockcheck::checker
