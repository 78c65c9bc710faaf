// Chooses the arguments of a call from the types and names of its parameters. A number whose meaning is not known is
// never guessed: it has to come from --set.
#pragma once

#include <functional>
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
  bool takes_restart_flag = false;  ///< through which it says that it has failed
  std::string obstacle{};           ///< why it cannot be called; empty if it can

  [[nodiscard]] std::string arguments() const;
};

/// What the two calls of a way know of each other and of the lock.
struct CallContext {
  Language language;
  const Type* lock = nullptr;       ///< where it is passed, and is no `this`
  const Function* enter = nullptr;  ///< when the call is the one that leaves
  const Call* entered = nullptr;
  bool other_takes_number = false;
  bool is_guard = false;    ///< the call is its constructor, whose first parameter is the lock
  bool is_readers = false;  ///< a guard that is told whether it is to write is told no
  bool is_semaphore = false;
  /// Gives what the client of another primitive passes for a parameter, as code and as shown, if it passes anything.
  std::function<std::optional<std::pair<std::string, std::string>>(const Parameter&)> of_client{};
};

/// As in `scoped_lock(Mutex&, bool write = true)`.
bool says_whether_to_write(const Parameter& parameter);

Call call_to_use(const Function& function, const CallContext& context);
/// A constructor, or a function that sets the lock up. With `is_semaphore`, its first number is a setting, even if it
/// has a default.
Call call_to_set_up(const Function& function, const CallContext& context);

}  // namespace lockcheck::checker
