// A protocol's calls, as the client of specs/client.hpp needs them.
#pragma once

#include <bit>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <lockcheck/specs/client.hpp>

namespace lockcheck::detail {

/// A thread with a role takes the lock only by that role's call. Throws InputError if the role starts at none.
inline std::vector<specs::Way> ways_of(const Outline& outline, const Cast& cast) {
  std::vector<specs::Way> ways;
  std::uint32_t callers = 0;
  for (const Call& call : outline.calls) {
    specs::Way& way = ways.emplace_back(specs::Way{call.mode, 0, 0});
    for (std::size_t other = 0; other < outline.calls.size(); ++other)
      way.follows |= outline.calls[other].mode == call.from ? std::uint64_t{1} << other : 0;
    for (int thread = 0; thread < cast.threads(); ++thread) {
      const bool may_call =
          call.from == Mode::none ? !outline.declares_roles || call.start == cast.role(thread).start : way.follows != 0;
      way.threads |= may_call ? 1U << unsigned(thread) : 0;
    }
    callers |= call.from == Mode::none ? way.threads : 0;
  }
  if (const int idle = std::countr_one(callers); idle < cast.threads()) {
    throw InputError(
        "role '" + std::string(cast.role(idle).name) +
        "' of a lock must start at lock, try_lock, lock_shared or try_lock_shared, or at another call that takes it");
  }
  return ways;
}

/// A semaphore's count of references would not be guarded, and one thread may take several permits.
inline std::vector<specs::Use> uses_for(const Traits& traits) {
  using specs::Use;
  if (traits.admits > 1) return {Use::rounds, Use::churn};
  return {Use::rounds, Use::nested, Use::free, Use::churn, Use::recursive};
}

}  // namespace lockcheck::detail
