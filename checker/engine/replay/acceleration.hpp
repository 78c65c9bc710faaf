// Running a stretch of steps again and again, for more rounds than there is time for.
//
// Where each round adds the same to some counters, most rounds can be leapt over. Those are run in which code tends to
// change its mind: where a counter passes zero, a power of two, a round number, or a multiple of a number that the code
// holds. That is good evidence of what the others do, and no proof. So it only ever supports a counterexample, whose
// trace says that it was used.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>
#include <span>

namespace lockcheck::checker {

/// A number that each round adds the same to.
struct Counter {
  static constexpr int kInMemory = -1;

  int thread;      ///< in whose local state it lies
  std::size_t at;  ///< the offset there, or the location
  int bytes;
  Value step;
};

/// Those that go evenly from each moment to the next.
std::vector<Counter> counters_in(const std::array<Moment, 3>& moments, const Shape& shape);

/// Whether it has gone evenly over so many rounds. A local that has wrapped as 16 or 8 bits do becomes that narrow.
bool has_gone_evenly(Counter& counter, const Moment& from, const Moment& to, std::uint64_t rounds);

/// Takes each rising local that has zeros above it for one of 64 bits. If it is not, that shows when it wraps.
std::vector<Counter> widened(std::vector<Counter> counters, const Moment& moment);

/// With zero in place of each counter.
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
  /// Runs two more rounds, to see which there are.
  [[nodiscard]] Departure find_counters(std::vector<Counter>& counters);
  /// To the last round; if there is none, past the last landmark. It ends early, and with no departure, if there is no
  /// counter or one stops going evenly.
  [[nodiscard]] Departure leap(std::vector<Counter> counters, const std::set<Value>& constants,
                               const Observer& observer = {});
  /// With the counters in memory alone. What a thread at rest keeps from its last round is mostly dead, and may be
  /// wider than it seems.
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

/// Those of the code, and the values of its variables now, since a limit may be either.
std::set<Value> constants_of(Execution& execution);

/// Whether it has too many steps to run them all.
bool is_leapt(const Repeat& repeat);

/// Runs the rest of a repeat whose first round has just been taken.
[[nodiscard]] Departure finish_repeat(Execution& execution, const Repeat& repeat);

/// Takes each turn, and each repeat in full.
[[nodiscard]] Departure follow(Execution& execution, const Schedule& schedule);

}  // namespace lockcheck::checker
