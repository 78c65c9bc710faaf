#include <lockcheck/checker/engine/machine/repeats.hpp>

namespace lockcheck::checker {
namespace {

constexpr std::size_t kLongestPeriod = 256;
constexpr std::size_t kFewestTimes = 16;

Repeat repeat_at(const std::vector<std::size_t>& keys, std::size_t from, std::size_t end) {
  Repeat best{from, 1, 1};
  for (std::size_t length = 1; length <= kLongestPeriod && from + length * kFewestTimes <= end; ++length) {
    if (best.times > 1 && length % best.length == 0) continue;
    std::size_t next = from + length;
    while (next < end && keys[next] == keys[next - length]) ++next;
    const std::size_t times = (next - from) / length;
    if (times >= kFewestTimes && times * length > best.times * best.length) best = {from, length, times};
  }
  return best;
}

}  // namespace

Schedule with_repeats(const Schedule& schedule, const std::vector<std::size_t>& keys) {
  Schedule result;
  for (std::size_t at = 0; at < keys.size();) {
    if (at == schedule.loop_from) result.loop_from = result.turns.size();
    const Repeat repeat = repeat_at(keys, at, schedule.loop_from > at ? *schedule.loop_from : keys.size());
    if (repeat.times > 1) result.repeats.push_back({result.turns.size(), repeat.length, repeat.times});
    for (std::size_t index = at; index < at + repeat.length; ++index) result.turns.push_back(schedule.turns[index]);
    at += repeat.length * repeat.times;
  }
  return result;
}

}  // namespace lockcheck::checker
