// From a reading to the calls that the glue will make: each way in with its way out, and all their arguments.
#pragma once

#include <lockcheck/checker/front/interface/calls.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

struct Use {
  Pick pick;
  Call call;
};

struct PlannedWay {
  Use enter;
  std::optional<Use> leave{};  ///< empty if a guard's destructor leaves
  std::string guard{};         ///< its class, if `enter` is its constructor
};

struct CallPlan {
  std::optional<Type> lock;  ///< of free functions, unless it lies in globals
  std::optional<Call> constructor{};
  std::optional<Use> init{};
  std::vector<PlannedWay> ways{};
};

/// Throws InputError if a function that the user has named cannot be called, or none can.
CallPlan plan_calls(const Reading& reading, Language language);
/// The call of the best constructor; it has an obstacle if none will do.
Call construction_of(const Class& type);
Checked summary_of(const Reading& reading, const CallPlan& plan);

}  // namespace lockcheck::checker
