// A reading is one way to take some functions as a lock: which of them enter, which leave, and which sets it up.
#pragma once

#include <lockcheck/checker/front/interface/meanings.hpp>
#include <memory>

namespace lockcheck::checker {

struct Pick {
  Function function;
  Mode mode = Mode::exclusive;  ///< that it gets or releases; for a conversion, none until it is settled
  bool tries = false;
  Family family = Family::lock;
  bool is_named = false;                     ///< by the user, so it must be called
  Meaning::Kind conversion = Meaning::none;  ///< or `upgrades`, or `downgrades`
  Mode from = Mode::none;
};

/// What is checked. Each kind has a client of its own.
enum class Primitive : std::uint8_t { lock, barrier, condition, once };

struct Reading {
  std::optional<Class> type;  ///< empty for free functions
  std::vector<Pick> enters{};
  std::vector<Pick> leaves{};
  std::optional<Pick> init{};
  std::vector<Class> guards{};
  std::vector<Function> all{};  ///< the class's public members, or the functions declared beside those picked
  std::string stem{};
  Primitive primitive =
      Primitive::lock;  ///< of another, `enters` are the calls that wait, and `leaves` those that notify
  std::shared_ptr<const Reading> mutex{};  ///< the user's own, with which a condition variable is used

  /// Whether it has a call such as lock(), and not only those of a sequence lock, a semaphore or another primitive.
  [[nodiscard]] bool is_usual_lock() const;
  [[nodiscard]] bool is_semaphore() const;

  /// The flags that name these functions.
  [[nodiscard]] std::string flags() const;
};

/// Of a class's members, or else of free functions. Those that `source` names come first; if it names no way to
/// unlock, the rest are guessed. Throws InputError for a name that is not there.
std::vector<Reading> readings_of(const std::optional<Class>& type, const std::vector<Function>& functions,
                                 const std::vector<Class>& others, const Source& source);

/// The function among `all` that sets up what the reading's calls use.
std::optional<Pick> init_for(const Reading& reading);
/// The flag that would name a function as this pick.
Duty duty_of(const Pick& pick, bool leaves);
/// What the function would be, by its name alone.
Pick pick_by_name(const Function& function, const Meaning& meaning);

/// Whether the name, with or without its scope, is this function's.
bool is_called(const Function& function, const std::string& name);
/// The parameter through which a free function gets the lock, if it has one.
const Parameter* lock_parameter(const Function& function);
/// Whether it is where a function puts the address of a lock that it has made.
bool hands_out(const Parameter& parameter, const Type& lock);

}  // namespace lockcheck::checker
