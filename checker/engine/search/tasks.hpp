// What the leader can ask of the other ranks. driver/follower.cpp answers each by the call that the leader is making.
#pragma once

#include <lockcheck/checker/engine/search/partition.hpp>
#include <lockcheck/checker/support/wire.hpp>

namespace lockcheck::checker {

enum class Task : std::uint8_t {
  equip,
  build,
  verify_files,
  tell_usage,
  // These are about one search, whose number follows.
  open,
  expand,
  report,
  path,
  save,
  load,
  sweep,
  close_cycle,
};

LOCKCHECK_FIELDS(Level, fresh, transitions, sightings, discovering)
LOCKCHECK_FIELDS(StateFile, name, digest)

/// Has the other ranks perform `task` while this one runs `work`. Returns the result of `work`.
template <class Work, class... Arguments>
auto lead(Cluster& cluster, Work work, Task task, const Arguments&... arguments) {
  const auto message = [&] { return encoded(task, arguments...); };
  if constexpr (std::is_void_v<decltype(work())>) {
    cluster.lead(message, work);
  } else {
    decltype(work()) result{};
    cluster.lead(message, [&] { result = work(); });
    return result;
  }
}

/// The values of the ranks that have one, in their order.
template <class Value>
std::vector<Value> gathered(Cluster& cluster, std::optional<Value> own) {
  std::vector<Value> all;
  if (!cluster.is_spread() && own) all.push_back(std::move(*own));
  if (!cluster.is_spread()) return all;
  for (const std::string& bytes : cluster.gather(own ? encoded(*own) : std::string())) {
    if (!bytes.empty()) all.push_back(Decoder(bytes).next<Value>());
  }
  return all;
}

}  // namespace lockcheck::checker
