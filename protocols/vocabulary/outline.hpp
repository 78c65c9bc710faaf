// A protocol's declarations with the types taken out, and the casting of threads into its roles.
#pragma once

#include <array>
#include <lockcheck/protocols/vocabulary/traits.hpp>
#include <lockcheck/specs/terms.hpp>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace lockcheck {

/// Bad usage or input. The message names the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Values by name, as `--role`, `--set` and `--bound` give them.
using Settings = std::map<std::string, int>;

namespace detail {

/// A way to take a lock or to convert a hold, with the states at which that call and its unlock start.
struct Call {
  const char* name;
  int start;
  const char* unlock_name;
  int unlock_start;
  Mode mode;
  Mode from = Mode::none;
};

struct Outline {
  Traits traits;
  std::vector<Role<int>> roles;  ///< never empty
  bool declares_roles = false;
  std::vector<Call> calls;  ///< empty for a program

  [[nodiscard]] bool is_lock() const { return !calls.empty(); }
};

// A state is the start of a call if it has the call's name.
// NOLINTBEGIN(cppcoreguidelines-macro-usage,bugprone-macro-parentheses): only a macro can ask for a name
#define LOCKCHECK_ADD_CALL(call, unlock, mode, from) \
  if constexpr (requires { State::call; })           \
  calls.push_back({#call, int(State::call), #unlock, int(State::unlock), Mode::mode, Mode::from})

template <class State>
std::vector<Call> calls_in() {
  static_assert(
      !requires { State::lock; } || requires { State::unlock; }, "a protocol with State::lock needs State::unlock");
  std::vector<Call> calls;
  LOCKCHECK_ADD_CALL(lock, unlock, exclusive, none);
  LOCKCHECK_ADD_CALL(try_lock, unlock, exclusive, none);
  LOCKCHECK_ADD_CALL(lock_shared, unlock_shared, shared, none);
  LOCKCHECK_ADD_CALL(try_lock_shared, unlock_shared, shared, none);
  if constexpr (requires {
                  State::unlock;
                  State::read_validate;
                }) {
    LOCKCHECK_ADD_CALL(read_begin, read_validate, optimistic, none);
  }
  if constexpr (requires {
                  State::unlock;
                  State::unlock_upgrade;
                }) {
    LOCKCHECK_ADD_CALL(lock_upgrade, unlock_upgrade, upgrade, none);
    LOCKCHECK_ADD_CALL(try_lock_upgrade, unlock_upgrade, upgrade, none);
    LOCKCHECK_ADD_CALL(unlock_upgrade_and_lock, unlock, exclusive, upgrade);
    LOCKCHECK_ADD_CALL(try_unlock_upgrade_and_lock, unlock, exclusive, upgrade);
    LOCKCHECK_ADD_CALL(unlock_and_lock_upgrade, unlock_upgrade, upgrade, exclusive);
    LOCKCHECK_ADD_CALL(try_unlock_shared_and_lock_upgrade, unlock_upgrade, upgrade, shared);
    LOCKCHECK_ADD_CALL(unlock_upgrade_and_lock_shared, unlock_shared, shared, upgrade);
  }
  if constexpr (requires {
                  State::unlock;
                  State::unlock_shared;
                }) {
    LOCKCHECK_ADD_CALL(try_unlock_shared_and_lock, unlock, exclusive, shared);
    LOCKCHECK_ADD_CALL(unlock_and_lock_shared, unlock_shared, shared, exclusive);
  }
  return calls;
}

#undef LOCKCHECK_ADD_CALL
// NOLINTEND(cppcoreguidelines-macro-usage,bugprone-macro-parentheses)

template <class Protocol>
Outline outline_of() {
  using State = typename Protocol::State;
  Outline outline;
  if constexpr (requires { Protocol::traits; }) outline.traits = Protocol::traits;
  outline.calls = calls_in<State>();
  if constexpr (requires { Protocol::roles; }) {
    outline.declares_roles = true;
    for (const Role<State>& role : Protocol::roles) {
      outline.roles.push_back({role.name, role.count, int(role.start), role.fixed, role.starts_at_rest, role.priority,
                               role.claims_progress});
    }
  } else {
    static_assert(
        requires { State::lock; } || requires { State::try_lock; } || requires { State::start; },
        "State needs the enumerators lock and unlock (a lock) or start (a program), or the class needs roles");
    Role<int> everyone{.count = outline.traits.threads};
    if constexpr (requires { State::start; }) everyone.start = int(State::start);
    outline.roles.push_back(everyone);
  }
  return outline;
}

/// One instance of a protocol: how many threads play each role, and its parameters.
struct Cast {
  std::vector<Role<int>> roles;
  std::vector<int> role_of;  ///< by thread
  Settings parameters;

  [[nodiscard]] int threads() const { return int(role_of.size()); }
  [[nodiscard]] const Role<int>& role(int thread) const { return roles[role_of[thread]]; }
};

inline void apply_role_counts(std::vector<Role<int>>& roles, const Settings& counts) {
  for (const auto& [name, count] : counts) {
    std::string known;
    Role<int>* match = nullptr;
    for (Role<int>& role : roles) {
      known += (known.empty() ? "" : ", ") + std::string(role.name);
      if (name == role.name) match = &role;
    }
    if (match == nullptr) throw InputError(("there is no role '" + name).append("'; the roles are: ").append(known));
    if (match->fixed && count != match->count) throw InputError("the number of '" + name + "' threads is fixed");
    if (count < 0 || count > kMaxThreads) throw InputError("role '" + name + "' needs from 0 to 16 threads");
    match->count = count;
    match->fixed = true;
  }
}

/// A total that differs from the roles' sum resizes the last role that is neither fixed nor in `counts`.
inline Cast cast_of(const Outline& outline, std::optional<int> threads, const Settings& counts = {},
                    const Settings& parameters = {}) {
  Cast cast{outline.roles, {}, parameters};
  apply_role_counts(cast.roles, counts);
  int total = 0;
  Role<int>* elastic = nullptr;
  for (Role<int>& role : cast.roles) {
    total += role.count;
    if (!role.fixed) elastic = &role;
  }
  const int wanted = threads.value_or(total);
  int least = outline.traits.min_threads < 1 ? 1 : outline.traits.min_threads;
  int most = outline.traits.max_threads > kMaxThreads ? kMaxThreads : outline.traits.max_threads;
  if (wanted != total && wanted >= least && wanted <= most) {
    if (elastic == nullptr) most = total;
    least = elastic == nullptr ? total : total - elastic->count + 1;
  }
  if (wanted < least || wanted > most) {
    const std::string range = least == most ? "exactly " : "from " + std::to_string(least) + " to ";
    throw InputError("this protocol takes " + range + std::to_string(most) + " threads, not " + std::to_string(wanted));
  }
  if (elastic != nullptr) elastic->count += wanted - total;
  for (std::size_t role = 0; role < cast.roles.size(); ++role) {
    cast.role_of.insert(cast.role_of.end(), cast.roles[role].count, int(role));
  }
  return cast;
}

}  // namespace detail
}  // namespace lockcheck
