// Time, for ordinary code. Each reading finds that the clock has leapt far ahead or, finitely often, has stood still
// but for the time that the thread has slept.
//
// Most code only compares readings that one thread has made. For such code a clock for each thread is as good as a
// shared one, and it can restart whenever the thread holds no reading, so that states repeat. To tell when the thread
// holds one, it is run twice side by side, with different times for its first reading. Once the two local states are
// equal, it holds none.
//
// If the two runs ever act differently, the time has reached shared memory or a branch. From then on all threads share
// one clock, which has a location of its own. They also share it under the bound clocks=1, which the driver sets when a
// replay finds that the threads disagree on how much time has passed.
#pragma once

#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

/// The indices in Shape::bounds of `samples`, which limits how many values of a clock or a random number are tried,
/// of `clocks`, and of `blocks`; see heap.hpp.
inline constexpr int kSamplesBound = kBuiltInBounds;
inline constexpr int kClocksBound = kSamplesBound + 1;
inline constexpr int kBlocksBound = kClocksBound + 1;

/// The code stops at a reading with the verb kReadsClock, and takes the value that it is resumed with for the time, in
/// nanoseconds.
class Clock {
 public:
  /// The time at which the lock is made. It is not 0, which code takes for "no time yet".
  static constexpr Value kStart = 1'000'000'000'000'000;

  /// Resumes a local state from which the clock's part has been removed.
  using Run = std::function<std::optional<Outcome>(std::string_view local, Value value, int alternative)>;

  /// The sum, unless that is further than the clock goes.
  static Value later(Value time, Value by);

  explicit Clock(const Shape& shape);

  /// The clock's part is added to each local state.
  [[nodiscard]] Pause start(Pause bare) const;
  std::optional<Outcome> resume(std::string_view local, Value value, int alternative, const Run& run);

  /// Whether a shared clock has turned out to be needed. Answers are then invalid until share_at() is called.
  [[nodiscard]] bool must_be_shared() const { return must_be_shared_; }
  void share_at(LocationId location) { location_ = location; }
  [[nodiscard]] bool is_void() const { return must_be_shared_ && location_ == kNowhere; }

 private:
  struct [[gnu::packed]] Time {
    Value elapsed = 0;        ///< since the first reading that the thread holds
    Value owed = 0;           ///< what it has slept since the last
    std::uint8_t sleeps = 0;  ///< since the first, as far as they are counted
  };
  struct [[gnu::packed]] Trailer {
    Time time;
    std::uint32_t twin_bytes = 0;
  };

  /// A thread after a step, with its twin: the second run, whose first reading was another time.
  struct Twins {
    Outcome outcome;
    std::optional<std::string> twin;  ///< empty while it holds no reading
    Time time{};

    /// Sets the time, and adds what the step has slept.
    void go_on_from(Time before);
  };

  std::optional<Twins> step(std::string_view local, std::optional<std::string_view> twin, Value value, Value twin_value,
                            int alternative, const Run& run);
  Twins read(const Twins& from, bool leaps, const Run& run);
  [[nodiscard]] Pause packed(Pause pause, const std::optional<std::string>& twin, Time time) const;

  const Shape& shape_;
  bool must_be_shared_;
  LocationId location_ = kNowhere;
};

}  // namespace lockcheck::checker
