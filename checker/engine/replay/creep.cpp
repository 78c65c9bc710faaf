#include <cstring>
#include <lockcheck/checker/engine/replay/creep.hpp>

namespace lockcheck::checker {

bool has_creeping_local(const std::vector<Moment>& samples, const Moment& after_leaps,
                        const std::vector<Counter>& counters) {
  for (int thread = 0; thread < int(after_leaps.locals.size()); ++thread) {
    const std::string& first = samples[0].locals[thread];
    const auto has_other_size = [&](const Moment& moment) { return moment.locals[thread].size() != first.size(); };
    if (has_other_size(after_leaps) || std::ranges::any_of(samples, has_other_size)) continue;
    const auto is_counted = [&](std::size_t at) {
      return std::ranges::any_of(counters, [&](const Counter& counter) {
        return counter.thread == thread && at - counter.at < std::size_t(counter.bytes);
      });
    };
    const auto has_changed = [&](std::size_t at) {
      return !is_counted(at) &&
             std::ranges::any_of(samples, [&](const Moment& moment) { return moment.locals[thread][at] != first[at]; });
    };
    for (std::size_t at = 0, bytes = 0; at < first.size(); at += std::max<std::size_t>(bytes, 1)) {
      for (bytes = 0; bytes < sizeof(Value) && at + bytes < first.size() && has_changed(at + bytes);) ++bytes;
      // It has waited for a counter to come round.
      if (bytes == 0 && !is_counted(at) && after_leaps.locals[thread][at] != first[at]) return true;
      std::vector<Value> values(bytes == 0 ? 0 : samples.size());
      for (std::size_t sample = 0; sample < values.size(); ++sample)
        std::memcpy(&values[sample], &samples[sample].locals[thread][at], bytes);
      if (bytes > 0 && (std::ranges::is_sorted(values) || std::ranges::is_sorted(values, std::greater{}))) return true;
    }
  }
  return false;
}

}  // namespace lockcheck::checker
