// What the user asks for. It is public, through testing.hpp, so fields are only ever added at the end.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <optional>
#include <string>
#include <vector>

namespace lockcheck {

namespace checker {
class Checkpoint;
class Cluster;
}  // namespace checker

/// What to check, and within which limits. Each field mirrors a flag of `lockcheck check`.
struct Options {
  std::vector<int> threads{};             ///< empty: the protocol's own size
  std::vector<Memory> memory{};           ///< empty: sc, and c++ too if the protocol's orders call for it
  std::vector<std::string> properties{};  ///< empty: all that apply
  Settings bounds{};
  Settings roles{};
  Settings parameters{};
  bool spurious_wakeups = true;
  bool require_proof = false;
  bool reduce = true;
  bool cost = false;
  int workers = 0;  ///< 0: one for each core that the process may use
  std::optional<std::size_t> max_memory{};
  std::optional<std::chrono::duration<double>> timeout{};  ///< for all runs together
  const std::atomic<bool>* interrupted = nullptr;
  std::function<void(const std::string&)> progress{};
  bool fail_fast = false;
  std::function<void(const std::string&)> log{};       ///< of each attempt
  std::function<void(const std::string&)> announce{};  ///< a violation, while the search goes on
  bool allow_unfair = false;
  bool fair_primitives = false;
  checker::Cluster* cluster = nullptr;  ///< internal, as are the next two
  checker::Checkpoint* checkpoint = nullptr;
  std::size_t most_states = SIZE_MAX;   ///< of a search; a limit that, unlike time, is the same on every machine
  std::vector<std::string> disabled{};  ///< the names of layers, as `lockcheck help layers` lists them
  bool eintr = false;
  std::vector<std::string> uses{};  ///< as --use names them; empty for `rounds`
  bool join_all = false;
};

}  // namespace lockcheck
