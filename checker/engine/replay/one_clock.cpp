#include <lockcheck/checker/engine/replay/one_clock.hpp>

namespace lockcheck::checker {

/// Gap g lies just before record g. Time stands still in every gap between two equal readings, so each leap of time
/// needs some other gap. A first reading is not a step, and may lie anywhere between two steps of its thread.
bool fits_one_clock(const Execution& execution) {
  struct LastReading {
    std::size_t earliest = 0;
    std::optional<std::size_t> latest{};
  };
  const std::vector<Record>& records = execution.records();
  std::array<LastReading, kMostThreads> last{};
  std::vector<bool> stands(records.size());
  std::vector<std::pair<std::size_t, std::size_t>> leaps;
  for (std::size_t at = 0; at < records.size(); ++at) {
    const Record& record = records[at];
    if (record.step.turn.kind != TurnKind::step) continue;
    LastReading& reading = last[record.step.turn.thread];
    const std::size_t latest = reading.latest.value_or(at);
    reading.latest = latest;
    if (record.reads_own_clock && record.step.turn.alternative == kClockLeaps) leaps.emplace_back(reading.earliest, at);
    for (std::size_t gap = latest + 1;
         record.reads_own_clock && record.step.turn.alternative == kClockStands && gap <= at; ++gap)
      stands[gap] = true;
    if (record.reads_own_clock) reading = {at + 1, at};
    if (record.takes_stamp) reading = {at + 1};
  }
  return std::ranges::all_of(leaps, [&](const auto& leap) {
    const auto end = stands.begin() + std::ptrdiff_t(leap.second) + 1;
    return std::find(stands.begin() + std::ptrdiff_t(leap.first), end, false) != end;
  });
}

}  // namespace lockcheck::checker
