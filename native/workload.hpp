// What the threads of a stress run do, and the board on which they tell the watching process how it goes.
#pragma once

#include <array>
#include <lockcheck/native/stress.hpp>

namespace lockcheck::native::detail {

/// Lives in memory that both processes share.
struct Board {
  enum class Stage : int { constructing, running, refused, failed, ended };

  struct alignas(kCacheLine) Tally {
    std::atomic<std::uint64_t> successes{0};
    std::atomic<std::uint64_t> updates{0};
    std::atomic<std::uint64_t> overlaps{0};
    std::atomic<bool> rests{false};  ///< it has seen the signal to stop, and is in no operation
  };

  alignas(kCacheLine) std::atomic<bool> stop{false};
  std::atomic<Stage> stage{Stage::constructing};
  /// The data that the lock protects, and a count of who is inside.
  alignas(kCacheLine) std::atomic<std::uint64_t> counter{0};
  std::atomic<unsigned> census{0};
  std::array<Tally, kMaxThreads> tallies{};
  std::array<char, 1024> message{};     ///< why it was refused, or what failed
  std::array<char, 1024> parameters{};  ///< one a line
};

/// Runs in the child, and returns once all threads have seen `board.stop`.
void run_workload(const Runnable& runnable, const lockcheck::detail::Cast& cast, const StressOptions& options,
                  Board& board);

}  // namespace lockcheck::native::detail
