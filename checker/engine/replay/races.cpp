#include <fmt/format.h>

#include <lockcheck/checker/engine/replay/races.hpp>
#include <lockcheck/checker/engine/replay/wording.hpp>

namespace lockcheck::checker {
namespace {

/// For each thread, its last moment that happens before. A step has three: leaving a section, the access, entering.
using Clock = std::array<int, kMaxThreads>;

void join(Clock& into, const Clock& from) {
  for (int thread = 0; thread < kMaxThreads; ++thread) into[thread] = std::max(into[thread], from[thread]);
}

constexpr const char* kVolatile =
    " The word is volatile, which orders nothing in C11 or C++. Code from before C11 relies on x86 there; --memory tso "
    "checks it that way.";

struct Touch {
  int thread;
  int moment;
  LocationId location;  ///< kNowhere for the critical section
  bool writes;
  bool plain;
  std::string text;
};

class RaceFinder {
 public:
  explicit RaceFinder(const Execution& execution) : execution_(execution) {}

  std::optional<std::string> run() {
    for (const Record& record : execution_.records()) {
      ++step_;
      if (record.step.turn.kind != TurnKind::step) continue;
      if (record.step.events.has(Event::left)) touch_section(record, 0, "leaving the critical section");
      access(record);
      if (record.step.events.has(Event::entered)) touch_section(record, 2, "entering the critical section");
      if (race_) break;
    }
    return race_;
  }

 private:
  struct ThreadClocks {
    Clock current{};
    Clock for_acquire_fence{};
    Clock at_release_fence{};
  };

  void access(const Record& record) {
    const int thread = record.step.turn.thread;
    const Action& action = record.action;
    ThreadClocks& clocks = threads_[thread];
    clocks.current[thread] = 3 * step_ + 1;
    if (action.fenced || action.kind == Kind::fence) fence(clocks, action.fenced ? Order::seq_cst : action.order);
    if (!touches_value(action.kind)) return;
    const bool plain = record.order == Order::plain;
    Clock carried{};
    if (record.read_from >= 0 && !plain) {
      carried = released_[record.read_from];
      join(acquires(record.order) ? clocks.current : clocks.for_acquire_fence, carried);
    }
    touch({thread, 3 * step_ + 1, action.location, record.written.has_value(), plain,
           fmt::format("{}, {}", record.step.text, name_of(record.order))});
    if (record.written && !plain) {
      join(carried, releases(record.order) ? clocks.current : clocks.at_release_fence);
      released_[step_] = carried;
    }
    if (action.fenced_after) fence(clocks, Order::seq_cst);
  }

  static void fence(ThreadClocks& clocks, Order order) {
    if (acquires(order)) join(clocks.current, clocks.for_acquire_fence);
    if (releases(order)) clocks.at_release_fence = clocks.current;
  }

  void touch_section(const Record& record, int moment, const char* text) {
    const bool exclusive = !record.step.events.has(Event::shared);
    if (execution_.shape().traits.admits > 1) return;
    touch({record.step.turn.thread, 3 * step_ + moment, kNowhere, exclusive, true, text});
  }

  void touch(const Touch& now) {
    for (auto before = touches_.rbegin(); !race_ && before != touches_.rend(); ++before) {
      const bool conflict = before->location == now.location && before->thread != now.thread &&
                            (before->writes || now.writes) && (before->plain || now.plain);
      if (!conflict || threads_[now.thread].current[before->thread] >= before->moment) continue;
      race_ = fmt::format("Data race: step {} of {} ({}) does not happen before step {} of {} ({}).{}",
                          before->moment / 3, execution_.name(before->thread), before->text, now.moment / 3,
                          execution_.name(now.thread), now.text, broken_link(*before, now));
      if (now.location != kNowhere && execution_.shape().locations[now.location].is_volatile) *race_ += kVolatile;
    }
    // Whatever races with an earlier touch of this kind races with this one.
    std::erase_if(touches_, [&](const Touch& earlier) {
      return std::tie(earlier.thread, earlier.location, earlier.writes, earlier.plain) ==
             std::tie(now.thread, now.location, now.writes, now.plain);
    });
    touches_.push_back(now);
  }

  /// The last hand-over between the two threads, which would have ordered them with stronger orders.
  [[nodiscard]] std::string broken_link(const Touch& before, const Touch& now) const {
    const auto& records = execution_.records();
    for (int step = now.moment / 3; step > before.moment / 3; --step) {
      const Record& load = records[step - 1];
      if (load.step.turn.thread != now.thread || load.order == Order::plain || load.read_from <= before.moment / 3) {
        continue;
      }
      const Record& store = records[load.read_from - 1];
      if (store.step.turn.thread != before.thread) continue;
      return fmt::format(" Step {} ({}) reads {} from step {} ({}), but only a release read by an acquire orders them.",
                         step, name_of(load.order), load.step.location, load.read_from, name_of(store.order));
    }
    return "";
  }

  const Execution& execution_;
  int step_ = 0;
  std::array<ThreadClocks, kMaxThreads> threads_{};
  std::map<int, Clock> released_;  ///< by the step of the store
  std::vector<Touch> touches_;
  std::optional<std::string> race_;
};

}  // namespace

std::optional<std::string> first_race(const Execution& execution) { return RaceFinder(execution).run(); }

}  // namespace lockcheck::checker
