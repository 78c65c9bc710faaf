// Loop acceleration: repeating a sequence of steps for more rounds than there is time to run.
//
// If each round adds a constant to some counters, most rounds can be skipped. Only the rounds near a landmark are run:
// where a counter passes zero, a power of two, a round number, or a multiple of a constant in the code. That is good
// evidence about the other rounds, but no proof. So it only supports counterexamples, and their traces say so.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>
#include <span>

namespace lockcheck::checker {

/// A number to which each round adds a constant step.
struct Counter {
  static constexpr int kInMemory = -1;

  int thread;      ///< the thread whose local state holds it, or kInMemory
  std::size_t at;  ///< the offset there, or the location
  int bytes;
  Value step;
};

/// Returns the numbers that change by the same step from each moment to the next.
std::vector<Counter> counters_in(const std::array<Moment, 3>& moments, const Shape& shape);

/// Whether the counter has kept its step for `rounds` rounds. A local that has wrapped at 16 or 8 bits is narrowed to
/// that width.
bool has_gone_evenly(Counter& counter, const Moment& from, const Moment& to, std::uint64_t rounds);

/// Assumes that each rising local with zero bytes above it has 64 bits. A wrong guess shows when the local wraps.
std::vector<Counter> widened(std::vector<Counter> counters, const Moment& moment);

/// Returns the moment with each counter set to zero.
Moment without(const std::vector<Counter>& counters, Moment moment);

/// Whether the counters are all that changes in memory from one moment to the other, in one round.
bool are_all_that_changes(const std::vector<Counter>& counters, const Moment& from, const Moment& to);

class Rounds {
 public:
  enum class Sight : std::uint8_t { round, before_wrap, before_other_landmark };
  using Observer = std::function<void(Sight)>;
  static constexpr std::uint64_t kForEver = UINT64_MAX;

  /// The last `length` records are the first of `total` rounds. Among them may be stretches that repeat.
  Rounds(Execution& execution, std::size_t length, std::uint64_t total, std::span<const Repeat> inner = {})
      : execution_(execution),
        from_(execution.records().size() - length),
        length_(length),
        total_(total),
        inner_(inner) {}
  /// Goes on from where `other` stands, on a copy of its execution.
  Rounds(const Rounds& other, Execution& copy) : Rounds(copy, other.length_, other.total_, other.inner_) {
    done_ = other.done_;
    steps_taken_ = other.steps_taken_;
  }

  [[nodiscard]] std::uint64_t done() const { return done_; }
  [[nodiscard]] std::uint64_t steps_taken() const { return steps_taken_; }
  [[nodiscard]] Departure run_to(std::uint64_t rounds);
  /// Runs two more rounds, and finds the counters from them.
  [[nodiscard]] Departure find_counters(std::vector<Counter>& counters);
  /// Accelerates to the last round or, if there is none, past the last landmark. It ends early, with no departure, if
  /// there is no counter or one changes its step.
  [[nodiscard]] Departure leap(std::vector<Counter> counters, const std::set<Value>& constants,
                               const Observer& observer = {});
  /// Like `leap`, with only the counters in memory. The locals of a thread at rest are mostly dead, and may be wider
  /// than they seem.
  [[nodiscard]] Departure leap_in_memory(const std::set<Value>& constants, const Observer& observer = {});
  [[nodiscard]] bool has_passed_all_landmarks() const { return has_passed_all_landmarks_; }

 private:
  Departure retake(std::size_t from, std::size_t length, bool is_logged);

  Execution& execution_;
  std::size_t from_;
  std::size_t length_;
  std::uint64_t total_;
  std::span<const Repeat> inner_;
  std::uint64_t done_ = 1;
  std::uint64_t steps_taken_ = 0;
  bool has_passed_all_landmarks_ = false;
};

/// Returns the constants of the code and the present values of its variables, since either may limit a loop.
std::set<Value> constants_of(Execution& execution);

/// Whether the repeat has too many steps to run, and so is accelerated.
bool is_leapt(const Repeat& repeat);

/// Runs the rest of a repeat whose first round has just been taken.
[[nodiscard]] Departure finish_repeat(Execution& execution, const Repeat& repeat);

/// Takes each turn, and each repeat in full.
[[nodiscard]] Departure follow(Execution& execution, const Schedule& schedule);

}  // namespace lockcheck::checker
