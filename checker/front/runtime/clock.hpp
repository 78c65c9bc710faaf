// Time, for ordinary code. Each reading finds that the clock has leapt far ahead or, finitely often, has stood still.
//
// Most code only compares readings of its own thread. To it, one clock for each thread is as good as one for all, and
// that clock can begin anew whenever the thread holds no reading, so states repeat. To see when it holds one, the
// thread is run twice side by side, with two dates for its first reading. Once the two local states are equal, it holds
// none.
//
// If the two runs ever differ in what they do, the date has got into shared memory or into a decision. From then on
// there is one clock for all threads, in a location of its own. So there is under the bound clocks=1, which the driver
// sets when a replay finds that the threads disagree on how much time has passed.
#pragma once

#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

/// The indices in Shape::bounds of `samples`, which limits how many values of a clock or a random number are tried,
/// and of `clocks`.
inline constexpr int kSamplesBound = kBuiltInBounds;
inline constexpr int kClocksBound = kSamplesBound + 1;

/// The code stops at a reading with the verb kReadsClock, and takes the value that it is resumed with for the time, in
/// nanoseconds.
class Clock {
 public:
  /// The time at which the lock is made. It is not 0, which code takes for "no time yet".
  static constexpr Value kStart = 1'000'000'000'000'000;

  /// Resumes a local state that is bare of the clock's part.
  using Run = std::function<std::optional<Outcome>(std::string_view local, Value value, int alternative)>;

  explicit Clock(const Shape& shape);

  /// The clock's part is added to each local state.
  [[nodiscard]] Pause start(Pause bare) const;
  std::optional<Outcome> resume(std::string_view local, Value value, int alternative, const Run& run);

  /// Whether one clock for all has turned out to be needed. Its answers are void until it has been given a location.
  [[nodiscard]] bool must_be_shared() const { return must_be_shared_; }
  void share_at(LocationId location) { location_ = location; }
  [[nodiscard]] bool is_void() const { return must_be_shared_ && location_ == kNowhere; }

 private:
  /// A thread after a step, with its twin that began at another date.
  struct Twins {
    Outcome outcome;
    std::optional<std::string> twin;  ///< empty while it holds no reading
    Value elapsed = 0;                ///< since the first reading that it holds
  };

  std::optional<Twins> step(std::string_view local, std::optional<std::string_view> twin, Value value, Value twin_value,
                            int alternative, const Run& run);
  Twins read(const Twins& from, bool leaps, const Run& run);
  [[nodiscard]] Pause packed(Pause pause, const std::optional<std::string>& twin, Value elapsed) const;

  const Shape& shape_;
  bool must_be_shared_;
  LocationId location_ = kNowhere;
};

}  // namespace lockcheck::checker
