// The limits on time and memory, and the user's wish to stop.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>

namespace lockcheck::checker {

/// Ends a search early; whatever is then undecided is `incomplete`. The message says which limit it was.
class LimitReached : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline constexpr const char* kInterrupted = "interrupted";

/// What the machine, the process's cgroups and its address-space limit leave for it. `root` is for tests.
std::size_t available_memory(const std::filesystem::path& root = "/");

/// The most that this process has had.
std::size_t peak_resident_bytes();

/// How long the processor has worked for this thread, which other load does not add to. Safe in a signal handler.
std::chrono::nanoseconds time_of_thread();

class Budget {
 public:
  using Clock = std::chrono::steady_clock;
  using Listener = std::function<void(const std::string&)>;

  Budget(std::optional<Clock::time_point> deadline, std::optional<std::size_t> max_memory,
         const std::atomic<bool>* interrupted, Listener progress);

  /// As `other`, but with at least this much time from now.
  Budget(const Budget& other, Clock::duration grace)
      : Budget(other.deadline_ ? std::optional(std::max(*other.deadline_, Clock::now() + grace)) : std::nullopt,
               other.max_memory_, other.interrupted_, other.progress_) {}

  struct Overtime {
    Clock::duration length;
  };
  /// For the little work that makes something of what was found. It goes on for a while after the time is up or the
  /// user has interrupted, and it may use the memory that `other` keeps spare.
  Budget(const Budget& other, Overtime overtime)
      : Budget(other.last_deadline_, other.max_memory_, other.interrupted_, {}) {
    overtime_ = overtime.length;
  }

  /// While set, it ends with a quarter of the present time still left, so that work which may be in vain leaves some
  /// for the rest.
  void keep_reserve(bool keeps) {
    const Clock::time_point now = Clock::now();
    deadline_ = keeps && last_deadline_ ? std::optional(now + (*last_deadline_ - now) / 4 * 3) : last_deadline_;
  }

  /// Throws LimitReached if time is up, or if the process would be too large with `extra_bytes` more. Thread-safe.
  void check(std::size_t extra_bytes = 0) const;

  [[nodiscard]] bool has_room_for(std::size_t extra_bytes) const;

  /// Passes a line of progress on, at most every few seconds. Thread-safe.
  void report(const std::function<std::string()>& line) const;

  [[nodiscard]] std::size_t max_memory() const { return max_memory_; }

 private:
  std::optional<Clock::time_point> deadline_;
  std::optional<Clock::time_point> last_deadline_ = deadline_;
  std::size_t max_memory_;
  const std::atomic<bool>* interrupted_;
  Listener progress_;
  Clock::duration overtime_{};
  mutable std::atomic<Clock::time_point> interrupted_at_{};  ///< when that was first seen
  mutable std::atomic<Clock::time_point> next_report_;
  mutable std::atomic<Clock::time_point> next_weighing_{};
};

}  // namespace lockcheck::checker
