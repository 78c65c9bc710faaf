#include <lockcheck/checker/engine/replay/lasso.hpp>
#include <lockcheck/checker/support/digest.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

/// Lengths in steps. The long run is made only if everything that changes is narrow enough to recur within it.
constexpr std::uint64_t kShortRun = 20'000;
constexpr std::uint64_t kLongRun = 2'000'000;
constexpr int kNarrowBytes = 2;
/// Twice the values of a narrow counter, since it may go up only in every other iteration.
constexpr std::uint64_t kMostIterations = (std::uint64_t{2} << 8U * kNarrowBytes) + 16;
/// A longer iteration, in steps, is not accelerated: a few hundred landmarks would take minutes.
constexpr std::uint64_t kLongestLeaptIteration = 4000;
/// A local counter that is wider than it seems carries into the rest of the state, but only after this many iterations.
constexpr std::uint64_t kIterationsBeforeCarry = 500'000'000;
/// In a loop that reads the clock, what moves by more than this in each iteration is taken for a time.
constexpr Value kLargestCount = 4096;

Digest digest_of_moment(const Moment& moment) {
  Digest digest =
      digest_of({reinterpret_cast<const char*>(moment.memory.data()), moment.memory.size() * sizeof(Value)});
  for (const std::string& local : moment.locals) digest = digest_of(local, digest);
  return digest;
}

class LoopRunner {
 public:
  LoopRunner(Execution& execution, const Schedule& schedule)
      : execution_(execution),
        loop_from_(schedule.loop_from.value()),
        rounds_(execution, schedule.turns.size() - loop_from_, Rounds::kForEver, schedule.repeats),
        last_(execution.moment()),
        changed_locals_(last_.locals.size()) {}

  Iterations run() && {
    if (!comes_back_within(kShortRun) && !iterations_.departure) {
      const bool is_wide = leap();
      if (!iterations_.departure && !is_wide && comes_back_within(kLongRun)) iterations_.is_leapt = false;
    }
    iterations_.run = std::max(iterations_.run, rounds_.done());
    iterations_.is_endless = !iterations_.departure && (has_come_back_ || iterations_.is_leapt);
    if (!has_come_back_) iterations_.changing = changing();
    return std::move(iterations_);
  }

 private:
  bool comes_back_within(std::uint64_t steps) {
    while (!iterations_.departure &&
           (rounds_.done() <= 2 || (rounds_.steps_taken() < steps && rounds_.done() < kMostIterations))) {
      has_come_back_ = !starts_.insert(digest_of(execution_.digest())).second;
      if (has_come_back_) return true;
      iterations_.departure = rounds_.run_to(rounds_.done() + 1);
      if (rounds_.steps_taken() <= kShortRun || rounds_.done() <= 3) note_changes();
    }
    return false;
  }

  /// The first iterations may still be settling down.
  void note_changes() {
    const Moment now = execution_.moment();
    if (rounds_.done() == 2) early_ = now;
    for (std::size_t id = 0; rounds_.done() > 2 && !iterations_.departure && id < last_.memory.size(); ++id) {
      if (now.memory[id] != last_.memory[id]) changed_memory_[LocationId(id)] |= now.memory[id] ^ last_.memory[id];
    }
    for (std::size_t thread = 0; rounds_.done() > 2 && !iterations_.departure && thread < now.locals.size(); ++thread) {
      for (std::size_t at = 0; at < std::min(now.locals[thread].size(), last_.locals[thread].size()); ++at) {
        if (now.locals[thread][at] != last_.locals[thread][at]) changed_locals_[thread].insert(at);
      }
    }
    last_ = now;
  }

  [[nodiscard]] std::string changing() const {
    std::vector<std::string> names;
    for (const auto& entry : changed_memory_) add_once(names, execution_.shape().locations[entry.first].name);
    for (int thread = 0; changed_memory_.empty() && thread < int(changed_locals_.size()); ++thread) {
      if (!changed_locals_[thread].empty()) names.push_back("a local of " + execution_.name(thread));
    }
    return names.empty() ? "the state" : listed(names);
  }

  [[nodiscard]] bool has_wide_change() const {
    const auto is_wide = [](const auto& entry) {
      return std::bit_width(entry.second >> std::countr_zero(entry.second)) > 8 * kNarrowBytes;
    };
    return std::ranges::any_of(changed_memory_, is_wide) ||
           std::ranges::any_of(changed_locals_, [](const std::set<std::size_t>& bytes) {
             return std::ranges::any_of(
                 bytes, [&](std::size_t at) { return bytes.contains(at + 1) && bytes.contains(at + kNarrowBytes); });
           });
  }

  [[nodiscard]] bool reads_clock() const {
    return std::ranges::any_of(std::span(execution_.records()).subspan(loop_from_), [&](const Record& record) {
      return record.reads_own_clock ||
             (touches_value(record.action.kind) && execution_.shape().locations[record.action.location].is_clock);
    });
  }

  /// Accelerates a copy of the execution, so that the real one can go on. Returns whether something that changes is too
  /// wide for the long run to help.
  bool leap() {
    const bool has_time = reads_clock();
    if (rounds_.steps_taken() / rounds_.done() > kLongestLeaptIteration) {
      iterations_.is_leapt = has_time;
      return true;
    }
    Execution copy = execution_;
    Rounds rounds(rounds_, copy);
    std::vector<Counter> counters;
    if (iterations_.departure = rounds.find_counters(counters); iterations_.departure) return true;
    const Moment now = copy.moment();
    std::erase_if(counters, [&](Counter& counter) {
      const Value size = std::min(counter.step, -counter.step & mask_of(counter.bytes));
      return (has_time && size > kLargestCount) || !has_gone_evenly(counter, early_, now, rounds.done() - 2);
    });
    const auto rest = [&] { return digest_of_moment(without(counters, copy.moment())); };
    std::set<Digest> rests;
    for (const std::uint64_t end = rounds.steps_taken() + kShortRun; !has_time && rests.insert(rest()).second;) {
      if (rounds.steps_taken() > end) return has_wide_change();
      if (iterations_.departure = rounds.run_to(rounds.done() + 1); iterations_.departure) return true;
    }
    bool has_same_rest = true;
    iterations_.departure = rounds.leap(widened(counters, copy.moment()), constants_of(copy), [&](Rounds::Sight sight) {
      if (sight == Rounds::Sight::round && !has_time && rounds.done() < kIterationsBeforeCarry)
        has_same_rest = has_same_rest && rests.contains(rest());
    });
    if (iterations_.departure) iterations_.run = rounds.done();
    iterations_.is_leapt = has_same_rest && rounds.has_passed_all_landmarks();
    const auto is_wide = [](const Counter& counter) { return counter.bytes > kNarrowBytes; };
    return has_time || (iterations_.is_leapt ? std::ranges::any_of(counters, is_wide) : has_wide_change());
  }

  Execution& execution_;
  std::size_t loop_from_;
  Rounds rounds_;
  Iterations iterations_;
  std::set<Digest> starts_;
  bool has_come_back_ = false;
  Moment early_;  ///< after the second iteration
  Moment last_;
  std::map<LocationId, Value> changed_memory_;         ///< the bits that have changed
  std::vector<std::set<std::size_t>> changed_locals_;  ///< by thread, the bytes
};

}  // namespace

Iterations iterate_loop(Execution& execution, const Schedule& schedule) {
  return LoopRunner(execution, schedule).run();
}

}  // namespace lockcheck::checker
