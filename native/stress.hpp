// Running a protocol on real cores, and watching for overlap, lost updates and hangs.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <lockcheck/native/runnable.hpp>
#include <optional>
#include <string>
#include <vector>

namespace lockcheck::native {

struct StressOptions {
  std::chrono::duration<double> duration{1};
  std::optional<int> active_threads{};  ///< of a lock: the others stay in the remainder
  /// Whether to look for overlap and to vary the timing. A benchmark does neither.
  bool probes = true;
  const std::atomic<bool>* interrupted = nullptr;
  specs::Use use = specs::Use::rounds;
};

struct StressResult {
  double seconds = 0;
  int cores = 0;
  std::vector<std::uint64_t> by_thread;  ///< acquisitions; for a program, operations
  std::uint64_t overlaps = 0;            ///< torn reads too
  std::uint64_t lost_updates = 0;
  std::string failure;  ///< an assertion that failed
  bool hung = false;
  std::vector<std::string> parameters;  ///< those that the protocol asked for
};

/// Throws InputError, with the reason, if the protocol cannot run in a user process.
void require_runnable(const Runnable& runnable);

/// The threads run in a child process, since nothing else can end one that hangs. Throws InputError if the protocol
/// cannot run in a user process, or crashes.
StressResult stress(const Runnable& runnable, const lockcheck::detail::Cast& cast, const StressOptions& options);

}  // namespace lockcheck::native
