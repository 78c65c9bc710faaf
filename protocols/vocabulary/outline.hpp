// A protocol's declarations with the types taken out, and the casting of threads into its roles.
#pragma once

#include <array>
#include <lockcheck/protocols/vocabulary/traits.hpp>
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

/// A way to take a lock, with the states at which that call and its unlock start.
struct Call {
  const char* name;
  int start;
  int unlock_start;
  bool shared;
};

struct Outline {
  Traits traits;
  std::vector<Role<int>> roles;  ///< never empty
  bool declares_roles = false;
  std::vector<Call> calls;  ///< empty for a program

  [[nodiscard]] bool is_lock() const { return !calls.empty(); }

  /// The calls that a thread of `role` chooses from, each time it leaves the remainder.
  [[nodiscard]] std::vector<Call> calls_of(const Role<int>& role) const {
    std::vector<Call> allowed;
    for (const Call& call : calls) {
      if (!declares_roles || call.start == role.start) allowed.push_back(call);
    }
    if (allowed.empty()) {
      throw InputError("role '" + std::string(role.name) +
                       "' of a lock must start at lock, try_lock, lock_shared or try_lock_shared");
    }
    return allowed;
  }
};

template <class State>
std::vector<Call> calls_in() {
  std::vector<Call> calls;
  if constexpr (requires { State::lock; }) {
    static_assert(
        requires { State::unlock; }, "a protocol with State::lock needs State::unlock");
    calls.push_back({"lock", int(State::lock), int(State::unlock), false});
  }
  if constexpr (requires { State::try_lock; }) {
    calls.push_back({"try_lock", int(State::try_lock), int(State::unlock), false});
  }
  if constexpr (requires { State::lock_shared; }) {
    calls.push_back({"lock_shared", int(State::lock_shared), int(State::unlock_shared), true});
  }
  if constexpr (requires { State::try_lock_shared; }) {
    calls.push_back({"try_lock_shared", int(State::try_lock_shared), int(State::unlock_shared), true});
  }
  return calls;
}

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
