// From a reading to the calls that the glue will make: each way in with its way out, and all their arguments.
#pragma once

#include <lockcheck/checker/front/interface/calls.hpp>

namespace lockcheck::checker {

struct Use {
  Pick pick;
  Call call;
};

struct PlannedWay {
  Use enter;
  std::optional<Use> leave{};  ///< empty if a guard's destructor leaves
  std::string guard{};         ///< its class, if `enter` is its constructor, or a member of it that converts
  std::uint64_t follows = 0;   ///< see specs::Way
};

struct CallPlan {
  std::optional<Type> lock;  ///< of free functions, unless it lies in globals
  std::optional<Call> constructor{};
  std::optional<Use> init{};
  std::vector<PlannedWay> ways{};
  std::optional<Call> counted_constructor{};  ///< of a semaphore: the one to use instead if --set gives the count
  std::optional<Use> destroy{};
  bool is_semaphore = false;

  /// Whether `init` makes the lock, and does not just set it up.
  [[nodiscard]] bool is_returned() const;
  [[nodiscard]] bool is_handed_out() const;
};

/// All but the ways. Throws InputError if the object cannot be made.
CallPlan plan_object(const Reading& reading, CallContext context);

/// Throws InputError if a function that the user has named cannot be called, or none can.
CallPlan plan_calls(const Reading& reading, Language language);
/// The call of the best constructor; it has an obstacle if none will do.
Call construction_of(const Class& type, const CallContext& context = {Language::cxx});

}  // namespace lockcheck::checker
