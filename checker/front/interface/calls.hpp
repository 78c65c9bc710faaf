// Chooses the arguments of a call from the types and names of its parameters. A number whose meaning is not known is
// never guessed: it has to come from --set.
#pragma once

#include <lockcheck/checker/front/interface/reading.hpp>

namespace lockcheck::checker {

/// The arguments of one call, in the glue's terms: `lockcheck_object` and `lockcheck_node` are void pointers.
struct Call {
  std::vector<std::string> code;
  std::vector<std::string> shown;  ///< for the report
  std::optional<Type> node{};
  std::vector<std::string> settings{};
  bool takes_number = false;
  bool takes_token = false;
  bool needs_chrono = false;
  std::string obstacle{};  ///< why it cannot be called; empty if it can

  [[nodiscard]] std::string arguments() const;
};

/// What the two calls of a way know of each other and of the lock.
struct CallContext {
  Language language;
  const Type* lock = nullptr;       ///< where it is passed, and is no `this`
  const Function* enter = nullptr;  ///< when the call is the one that leaves
  const Call* entered = nullptr;
  bool other_takes_number = false;
  bool is_guard = false;  ///< the call is its constructor, whose first parameter is the lock
};

Call call_to_use(const Function& function, const CallContext& context);
/// A constructor, or a function that sets the lock up.
Call call_to_set_up(const Function& function, const CallContext& context);

}  // namespace lockcheck::checker
