#include <lockcheck/checker/engine/replay/one_clock.hpp>

namespace lockcheck::checker {

/// Gap g lies just before record g. Time stands still in every gap between two equal readings, so each leap of time
/// needs some other gap. A first reading is not a step, and may lie anywhere between two steps of its thread. A sleep
/// in a program needs a gap in which no other thread's clock stands still.
bool fits_one_clock(const Execution& execution) {
  struct LastReading {
    std::size_t earliest = 0;
    std::optional<std::size_t> latest{};
  };
  const std::vector<Record>& records = execution.records();
  std::array<LastReading, kMostThreads> last{};
  struct Leap {
    std::size_t first;
    std::size_t last;
    ThreadSet allowed_for = 0;  ///< the thread whose own clock has counted it
  };
  std::vector<ThreadSet> stands(records.size());
  std::vector<Leap> leaps;
  std::array<std::optional<std::size_t>, kMostThreads> asleep_from{};
  for (std::size_t at = 0; at < records.size(); ++at) {
    const Record& record = records[at];
    if (record.step.turn.kind != TurnKind::step) continue;
    const int thread = record.step.turn.thread;
    if (asleep_from[thread]) leaps.push_back({*asleep_from[thread], at, thread_bit(thread)});
    asleep_from[thread] = record.sleeps && execution.shape().has_exit ? std::optional(at + 1) : std::nullopt;
    LastReading& reading = last[thread];
    const std::size_t latest = reading.latest.value_or(at);
    reading.latest = latest;
    if (record.reads_own_clock && record.step.turn.alternative == kClockLeaps) leaps.push_back({reading.earliest, at});
    for (std::size_t gap = latest + 1;
         record.reads_own_clock && record.step.turn.alternative == kClockStands && gap <= at; ++gap)
      stands[gap] |= thread_bit(thread);
    if (record.reads_own_clock) reading = {at + 1, at};
    if (record.takes_stamp) reading = {at + 1};
  }
  return std::ranges::all_of(leaps, [&](const Leap& leap) {
    return std::any_of(stands.begin() + std::ptrdiff_t(leap.first), stands.begin() + std::ptrdiff_t(leap.last) + 1,
                       [&](ThreadSet standing) { return (standing & ~leap.allowed_for) == 0; });
  });
}

}  // namespace lockcheck::checker
