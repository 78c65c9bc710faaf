// A reading is one way to take some functions as a lock: which of them enter, which leave, and which sets it up.
#pragma once

#include <lockcheck/checker/front/interface/meanings.hpp>

namespace lockcheck::checker {

struct Pick {
  Function function;
  bool shared = false;
  bool tries = false;
  Family family = Family::lock;
  bool is_named = false;  ///< by the user, so it must be called
};

struct Reading {
  std::optional<Class> type;  ///< empty for free functions
  std::vector<Pick> enters{};
  std::vector<Pick> leaves{};
  std::optional<Pick> init{};
  std::vector<Class> guards{};
  std::vector<Function> all{};  ///< the class's public members, or the functions declared beside those picked
  std::string stem{};

  /// The flags that name these functions.
  [[nodiscard]] std::string flags() const;
};

/// Of a class's members, or else of free functions. Those that `source` names come first; if it names no way to
/// unlock, the rest are guessed. Throws InputError for a name that is not there.
std::vector<Reading> readings_of(const std::optional<Class>& type, const std::vector<Function>& functions,
                                 const std::vector<Class>& others, const Source& source);

/// Whether the name, with or without its scope, is this function's.
bool is_called(const Function& function, const std::string& name);
/// The parameter through which a free function gets the lock, if it has one.
const Parameter* lock_parameter(const Function& function);
/// Whether it is where a function puts the address of a lock that it has made.
bool hands_out(const Parameter& parameter, const Type& lock);

}  // namespace lockcheck::checker
