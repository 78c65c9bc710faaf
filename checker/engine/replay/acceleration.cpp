#include <fmt/format.h>

#include <cstring>
#include <lockcheck/checker/engine/replay/acceleration.hpp>

namespace lockcheck::checker {
namespace {

/// A local state does not say where its numbers begin, so one with a larger step than this is not taken for a counter.
constexpr std::int32_t kLargestLocalStep = 4096;
/// The rounds that are really run on each side of a landmark.
constexpr std::uint64_t kRunUp = 3;
constexpr std::uint64_t kLongestTrueRun = 4'000'000;
/// Round numbers are landmarks only if a round has fewer steps than this. There are up to 1,700, which could take
/// minutes.
constexpr std::uint64_t kLongestWithRoundNumbers = 200;
/// The rounds at each end of a repeat that the axioms see.
constexpr std::uint64_t kLoggedRounds = 2;

bool is_logged(std::uint64_t round, std::uint64_t total) {
  return round < kLoggedRounds || total - round <= kLoggedRounds;
}

Value value_of(const Counter& counter, const Moment& moment) {
  if (counter.thread == Counter::kInMemory) return moment.memory[counter.at];
  Value value = 0;
  const std::string& local = moment.locals[counter.thread];
  if (counter.at + counter.bytes <= local.size()) std::memcpy(&value, &local[counter.at], counter.bytes);
  return value;
}

Value value_after(const Counter& counter, const Moment& moment, std::uint64_t rounds) {
  return (value_of(counter, moment) + counter.step * rounds) & mask_of(counter.bytes);
}

void set(const Counter& counter, Value value, Moment& moment) {
  if (counter.thread == Counter::kInMemory) {
    moment.memory[counter.at] = value;
  } else if (counter.at + counter.bytes <= moment.locals[counter.thread].size()) {
    std::memcpy(&moment.locals[counter.thread][counter.at], &value, counter.bytes);
  }
}

Moment advanced(Moment moment, const std::vector<Counter>& counters, std::uint64_t rounds) {
  for (const Counter& counter : counters) set(counter, value_after(counter, moment, rounds), moment);
  return moment;
}

/// Sets the counter's step, and returns whether it is constant and not zero.
bool goes_evenly(Counter& counter, const std::array<Moment, 3>& moments) {
  counter.step = (value_of(counter, moments[1]) - value_of(counter, moments[0])) & mask_of(counter.bytes);
  return counter.step != 0 && value_after(counter, moments[1], 1) == value_of(counter, moments[2]);
}

/// Maps each landmark's distance in rounds to whether a counter of a usual width wraps there.
using Landmarks = std::map<std::uint64_t, bool>;

/// Treats each run of low bits as a counter too, to find the wrap of each field in a packed word.
void add_landmarks(const Counter& counter, Value value, const std::set<Value>& constants, bool with_round_numbers,
                   Landmarks& landmarks) {
  const Value mask = mask_of(counter.bytes);
  const bool falls = counter.step > mask / 2;
  const Value step = falls ? mask - counter.step + 1 : counter.step;
  for (int bits = 1; bits <= 8 * counter.bytes; ++bits) {
    const Value low = ~Value{0} >> unsigned(64 - bits);
    if ((step & low) == 0) continue;
    const int width = bits + bits % 2;
    const bool is_usual = width == 8 || width % 16 == 0;
    const std::uint64_t rounds = ((falls ? value : ~value) & low) / (step & low);
    landmarks[rounds] = landmarks[rounds] || is_usual;
  }
  for (const Value constant : constants) {
    // The second period covers a field of a packed word, and a step that would jump over the constant.
    for (const Value period : {constant & mask, constant * step & mask}) {
      if (period != 0) landmarks.try_emplace((falls ? value % period : period - value % period) / step, false);
    }
    if (falls && (constant & mask) < value) landmarks.try_emplace((value - (constant & mask)) / step, false);
  }
  for (Value unit = 1; with_round_numbers && unit <= mask / 100; unit *= 10) {
    for (Value mark = 10 * unit; mark < 100 * unit; mark += unit) {
      if (falls ? mark < value : mark > value)
        landmarks.try_emplace((falls ? value - mark : mark - value) / step, false);
    }
  }
}

}  // namespace

std::vector<Counter> counters_in(const std::array<Moment, 3>& moments, const Shape& shape) {
  std::vector<Counter> counters;
  for (std::size_t id = 0; id < moments[0].memory.size(); ++id) {
    Counter counter{Counter::kInMemory, id, shape.locations[id].bytes, 0};
    if (counter.bytes <= int(sizeof(Value)) && goes_evenly(counter, moments)) counters.push_back(counter);
  }
  for (int thread = 0; thread < shape.threads(); ++thread) {
    const std::string& first = moments[0].locals[thread];
    const std::string& second = moments[1].locals[thread];
    for (std::size_t at = 0; first.size() == second.size() && at + sizeof(std::int32_t) <= first.size(); ++at) {
      Counter counter{thread, at, sizeof(std::int32_t), 0};
      if (first[at] == second[at]) continue;
      if (goes_evenly(counter, moments) && std::abs(std::int64_t{std::int32_t(counter.step)}) <= kLargestLocalStep) {
        counters.push_back(counter);
        at += counter.bytes - 1;
      } else {  // the top bytes of a large number may move evenly for a while
        while (at + 1 < first.size() && first[at + 1] != second[at + 1]) ++at;
      }
    }
  }
  return counters;
}

bool has_gone_evenly(Counter& counter, const Moment& from, const Moment& to, std::uint64_t rounds) {
  for (Counter narrow = counter; narrow.bytes > 0;
       narrow.bytes = counter.thread == Counter::kInMemory ? 0 : narrow.bytes / 2) {
    narrow.step &= mask_of(narrow.bytes);
    if (value_of(narrow, to) != value_after(narrow, from, rounds)) continue;
    counter = narrow;
    return true;
  }
  return false;
}

Moment without(const std::vector<Counter>& counters, Moment moment) {
  for (const Counter& counter : counters) set(counter, 0, moment);
  return moment;
}

bool are_all_that_changes(const std::vector<Counter>& counters, const Moment& from, const Moment& to) {
  return advanced(from, counters, 1).memory == to.memory;
}

std::set<Value> constants_of(Execution& execution) {
  std::set<Value> constants = execution.subject().constants();
  const std::vector<Value> memory = execution.moment().memory;
  constants.insert(memory.begin(), memory.end());
  return constants;
}

std::vector<Counter> widened(std::vector<Counter> counters, const Moment& moment) {
  for (Counter& counter : counters) {
    const Counter wide{counter.thread, counter.at, sizeof(Value), counter.step};
    if (counter.thread != Counter::kInMemory && counter.step <= Value{kLargestLocalStep} &&
        value_of(wide, moment) == value_of(counter, moment))
      counter = wide;
  }
  return counters;
}

bool is_leapt(const Repeat& repeat) { return repeat.times > kLongestTrueRun / repeat.length; }

Departure finish_repeat(Execution& execution, const Repeat& repeat) {
  Rounds rounds(execution, repeat.length, repeat.times);
  if (auto departure = is_leapt(repeat) ? rounds.leap_in_memory(constants_of(execution)) : rounds.run_to(repeat.times))
    return departure;
  if (rounds.done() == repeat.times) return {};
  return fmt::format("at step {}: the rounds are too many to run, and not even enough to leap over", repeat.from + 1);
}

Departure follow(Execution& execution, const Schedule& schedule) {
  auto repeat = schedule.repeats.begin();
  for (std::size_t index = 0; index < schedule.turns.size(); ++index) {
    if (auto departure = execution.take(schedule.turns[index])) return departure;
    if (repeat == schedule.repeats.end() || index + 1 != repeat->from + repeat->length) continue;
    if (auto departure = finish_repeat(execution, *repeat++)) return departure;
  }
  return {};
}

Departure Rounds::retake(std::size_t from, std::size_t length, bool is_logged) {
  steps_taken_ += length;
  for (std::size_t record = from; record < from + length; ++record) {
    if (auto departure = execution_.retake(record, is_logged))
      return fmt::format("at step {}, on repeat {} of the loop: {}", record + 1, done_, *departure);
  }
  return {};
}

Departure Rounds::run_to(std::uint64_t rounds) {
  for (; done_ < rounds; ++done_) {
    const bool logs = is_logged(done_, total_);
    std::size_t next = from_;
    for (const Repeat& repeat : inner_) {
      if (repeat.from < from_) continue;
      if (is_leapt(repeat)) return fmt::format("at step {}: the loop is too long to run", repeat.from + 1);
      Departure departure = retake(next, repeat.from - next, logs);
      for (std::uint64_t time = 0; time < repeat.times && !departure; ++time)
        departure = retake(repeat.from, repeat.length, logs && is_logged(time, repeat.times));
      if (departure) return departure;
      next = repeat.from + repeat.length;
    }
    if (auto departure = retake(next, from_ + length_ - next, logs)) return departure;
  }
  return {};
}

Departure Rounds::find_counters(std::vector<Counter>& counters) {
  std::array<Moment, 3> moments{execution_.moment()};
  for (std::size_t next = 1; next < moments.size(); ++next) {
    if (auto departure = run_to(std::min(done_ + 1, total_))) return departure;
    moments[next] = execution_.moment();
  }
  counters = counters_in(moments, execution_.shape());
  return {};
}

Departure Rounds::leap_in_memory(const std::set<Value>& constants, const Observer& observer) {
  std::vector<Counter> counters;
  if (auto departure = find_counters(counters)) return departure;
  std::erase_if(counters, [](const Counter& counter) { return counter.thread != Counter::kInMemory; });
  // No run lasts until the clock wraps.
  const auto is_clock = [&](const Counter& counter) { return execution_.shape().locations[counter.at].is_clock; };
  return counters.empty() || std::ranges::any_of(counters, is_clock) ? Departure{}
                                                                     : leap(counters, constants, observer);
}

Departure Rounds::leap(std::vector<Counter> counters, const std::set<Value>& constants, const Observer& observer) {
  const Moment start = execution_.moment();
  const std::uint64_t base = done_;
  Landmarks landmarks;
  for (const Counter& counter : counters) {
    add_landmarks(counter, value_of(counter, start), constants, steps_taken_ / done_ < kLongestWithRoundNumbers,
                  landmarks);
  }
  if (total_ != kForEver) landmarks.try_emplace(total_ - base, false);
  for (const auto& [distance, is_wrap] : landmarks) {
    const std::uint64_t landmark = base + std::min(distance, total_ - base);
    if (landmark > done_ && landmark - done_ > kRunUp) {
      execution_.jump_to(advanced(execution_.moment(), counters, landmark - kRunUp - done_));
      done_ = landmark - kRunUp;
    }
    if (observer) observer(is_wrap ? Sight::before_wrap : Sight::before_other_landmark);
    // A local state omits registers that are zero, which shifts the later bytes. Run on until the layout is restored.
    const auto is_out_of_shape = [&] {
      return !std::ranges::equal(execution_.moment().locals, start.locals, {}, &std::string::size, &std::string::size);
    };
    while (done_ < landmark + std::min(kRunUp, total_ - landmark) ||
           (done_ < landmark + std::min(2 * kRunUp, total_ - landmark) && is_out_of_shape())) {
      if (auto departure = run_to(done_ + 1)) return departure;
      if (observer) observer(Sight::round);
    }
    if (done_ == total_) break;
    const Moment now = execution_.moment();
    for (Counter& counter : counters) {
      if (!has_gone_evenly(counter, start, now, done_ - base)) return {};
    }
  }
  has_passed_all_landmarks_ = true;
  return {};
}

}  // namespace lockcheck::checker
