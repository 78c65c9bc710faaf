// Running a stretch of steps again and again, for more rounds than there is time for.
//
// Where each round adds the same to some counters, most rounds can be leapt over. Those are run in which code tends to
// change its mind: where a counter passes zero, a power of two or a round number. That is good evidence of what the
// others do, and no proof. So it only ever supports a counterexample, whose trace says that it was used.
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

/// Whether the counters are all that changes in memory from one moment to the other, in one round.
bool are_all_that_changes(const std::vector<Counter>& counters, const Moment& from, const Moment& to);

class Rounds {
 public:
  enum class Sight : std::uint8_t { round, before_wrap, before_other_landmark };
  /// What a thread at rest keeps from its last round is mostly dead, and may be wider than it seems.
  enum class Leapt : std::uint8_t { memory, locals_too };
  using Observer = std::function<void(Sight)>;

  /// The last `length` records are the first round. Among them may be stretches that repeat.
  Rounds(Execution& execution, std::size_t length, std::span<const Repeat> inner = {})
      : execution_(execution), from_(execution.records().size() - length), length_(length), inner_(inner) {}

  [[nodiscard]] std::uint64_t done() const { return done_; }
  [[nodiscard]] std::uint64_t steps_taken() const { return steps_taken_; }
  [[nodiscard]] Departure run_to(std::uint64_t rounds);
  /// Ends early, and with no departure, if there is no counter or one stops going evenly.
  [[nodiscard]] Departure leap_to(std::uint64_t rounds, Leapt leapt, const Observer& observer = {});
  /// Those that `leap_to` has found.
  [[nodiscard]] const std::vector<Counter>& counters() const { return counters_; }

 private:
  Departure retake(std::size_t from, std::size_t length);

  Execution& execution_;
  std::size_t from_;
  std::size_t length_;
  std::span<const Repeat> inner_;
  std::vector<Counter> counters_;
  std::uint64_t done_ = 1;
  std::uint64_t steps_taken_ = 0;
};

/// Whether it has too many steps to run them all.
bool is_leapt(const Repeat& repeat);

/// Runs the rest of a repeat whose first round has just been taken.
[[nodiscard]] Departure finish_repeat(Execution& execution, const Repeat& repeat);

/// Takes each turn, and each repeat in full.
[[nodiscard]] Departure follow(Execution& execution, const Schedule& schedule);

}  // namespace lockcheck::checker
