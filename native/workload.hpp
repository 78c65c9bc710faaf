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

  /// The data that a lock protects, and a count of who is inside.
  struct alignas(kCacheLine) Section {
    std::atomic<std::uint64_t> counter{0};
    std::atomic<unsigned> census{0};
    std::array<std::atomic<unsigned>, 2> pair{};
    std::atomic<unsigned> references{0};
  };

  alignas(kCacheLine) std::atomic<bool> stop{false};
  std::atomic<Stage> stage{Stage::constructing};
  std::array<Section, 2> sections{};  ///< by instance
  std::array<Tally, kMaxThreads> tallies{};
  std::array<char, 1024> message{};     ///< why it was refused, or what failed
  std::array<char, 1024> parameters{};  ///< one a line
};

/// Only one thread writes each tally, so this needs no locked instruction.
inline void count(std::atomic<std::uint64_t>& tally) { tally.store(tally.load(relaxed) + 1, relaxed); }

inline void dawdle(unsigned turns) {
  for (unsigned turn = 0; turn < turns; ++turn) asm volatile("");
}

/// Runs in the child, and returns once all threads have seen `board.stop`.
void run_workload(const Runnable& runnable, const lockcheck::detail::Cast& cast, const StressOptions& options,
                  Board& board);

}  // namespace lockcheck::native::detail
