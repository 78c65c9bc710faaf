#include <fmt/format.h>

#include <lockcheck/checker/engine/replay/judge.hpp>
#include <lockcheck/checker/engine/replay/races.hpp>
#include <lockcheck/checker/engine/replay/waits.hpp>
#include <lockcheck/checker/engine/replay/wording.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>
#include <span>

namespace lockcheck::checker {
namespace {

class Judge {
 public:
  Judge(Execution& execution, Trace& trace)
      : execution_(execution),
        trace_(trace),
        records_(execution.records()),
        loop_(std::span(records_).subspan(trace.loop_from.value_or(records_.size()))),
        watched_(trace.charge.watched) {}

  Departure conflict() {
    for (int section = 0; section < kMostSections; ++section) {
      if (describe_conflict_in(section)) return {};
    }
    for (int thread = 0; thread < threads(); ++thread) {
      if (!execution_.pause(thread).standing.holdings.has_torn_pair) continue;
      trace_.is_of_torn_read = true;
      trace_.summary = fmt::format(
          "{} has a torn read: it has loaded one word of the data from before a write and one from after it, and the "
          "lock has accepted that read at step {}.",
          capitalised(execution_.name(thread)), trace_.cited.add(last_step(thread, kEndsCall)));
      return {};
    }
    return "no sections conflict at the end";
  }

  Departure failed_assertion() {
    bool all_finished = true;
    for (int thread = 0; thread < threads(); ++thread) {
      const Pause& pause = execution_.pause(thread);
      all_finished = all_finished && pause.standing.phase == Phase::finished;
      const bool dangles =
          execution_.shape().dangles(pause.action, [&](int owner) { return execution_.pause(owner).standing; });
      if (pause.action.kind != Kind::failure && !dangles) continue;
      trace_.fault = execution_.place(thread);
      const Site site = pause.origin.site;
      const std::string where = " at " + file_and_line(site);
      const std::string what =
          dangles ? fmt::format("its next access, {} {}, is to a stack frame that has ended", pause.origin.verb,
                                execution_.shape().locations[pause.action.location].name)
                  : pause.message;
      trace_.summary = fmt::format("{} fails an assertion{}: {}.", capitalised(execution_.name(thread)),
                                   site.line == 0 ? "" : where, what);
      return {};
    }
    const auto problem = all_finished ? execution_.judge(kFinalCheck) : std::nullopt;
    if (!problem) return "no assertion fails at the end";
    trace_.summary = fmt::format("All threads have finished, and the final check fails: {}.", *problem);
    return {};
  }

  Departure broken_invariant() {
    const auto& names = execution_.shape().invariants;
    const auto known = std::ranges::find(names, trace_.charge.invariant);
    if (known == names.end()) return "the invariant is gone";
    const auto problem = execution_.judge(int(known - names.begin()));
    if (!problem) return "the invariant holds at the end";
    trace_.summary = fmt::format("The invariant fails here: {}.", *problem);
    return {};
  }

  Departure race() { return describe_first_race(execution_, trace_) ? Departure{} : "there is no race"; }

  Departure deadlock(const Excuses& excused) {
    if (execution_.shape().has_exit) return endless_process(excused);
    const Phase phase = execution_.pause(watched_).standing.phase;
    const auto* const stall =
        std::ranges::find_if(specs::kDeadlocks, [&](const auto& one) { return one.phases.has(phase); });
    if (stall == specs::kDeadlocks.end()) return watched_name() + " is in no call";
    if (auto departure = unless_fair_stall(excused, stall->across_calls)) return departure;
    if (any_in_loop(stall->without)) return "the loop makes progress";
    const bool changes = std::ranges::any_of(loop_, &Record::changed);
    trace_.stall = loop_.empty() ? "all asleep" : changes ? "livelock" : "all spinning";
    const char* const lack = phase == Phase::lock     ? "nobody enters"
                             : phase == Phase::unlock ? "no unlock ends"
                                                      : "no operation succeeds";
    const std::string how = loop_.empty() ? "every thread is asleep or at rest" : repeating();
    trace_.summary = fmt::format("Deadlock, {}: {} stays in {} and {}; {}.", trace_.stall, watched_name(),
                                 watched_call(), lack, how);
    explain_others();
    return {};
  }

  Departure starvation(const Excuses& excused) {
    const bool is_marked = execution_.shape().can_mark();
    if (auto departure = unless_fair_stall(excused, is_marked)) return departure;
    if (is_marked && (execution_.pause(watched_).standing.phase != Phase::lock ||
                      last_step(watched_, {Event::entered}) > records_.size() - loop_.size()))
      return watched_name() + " is not kept waiting";
    const std::vector<std::string> winners = who_achieves({Event::entered, Event::succeeded});
    const char* const verb = execution_.shape().sections != Sections::none ? "enter" : "succeed";
    std::string how = loop_.empty() ? "every thread is asleep or at rest" : repeating();
    if (!winners.empty())
      how += fmt::format(", and each time {} {}{}", listed(winners), verb, winners.size() > 1 ? "" : "s");
    trace_.summary = fmt::format("{} starves in {}: {}.", capitalised(watched_name()),
                                 is_marked ? "its wait to enter" : watched_call(), how);
    explain_others();
    return {};
  }

  Departure overtaking() {
    const std::size_t began = last_step(watched_, {Event::began});
    std::size_t doorway = 0;
    for (std::size_t step = std::max<std::size_t>(began, 1); step <= records_.size(); ++step) {
      const Turn& turn = records_[step - 1].step.turn;
      if (turn.thread == watched_ && turn.ends_doorway) doorway = step;
    }
    const Standing& standing = execution_.pause(watched_).standing;
    if (doorway == 0 || standing.phase != Phase::lock) return watched_name() + " is not waiting at the end";
    if (doorway > records_.size() - loop_.size()) return watched_name() + " does not wait throughout the loop";
    const auto overtakes = [&](const Record& record) {
      const Events events = record.step.events;
      return events.has(Event::entered) && events.section == standing.section &&
             !(standing.shared && events.has(Event::shared));
    };
    const std::string opening =
        fmt::format("{} ends its doorway at step {}", capitalised(watched_name()), trace_.cited.add(doorway));
    if (loop_.empty()) {
      for (std::size_t index = doorway; index < records_.size(); ++index)
        trace_.overtakes += overtakes(records_[index]) ? times_taken(index) : 0;
      trace_.summary = fmt::format("{}, and others then enter {} while it waits.", opening, times(trace_.overtakes));
      return {};
    }
    if (!std::ranges::any_of(loop_, overtakes)) return "nobody overtakes in the loop";
    trace_.summary = fmt::format("{}, and can be overtaken without bound: {}, with an entry by {} each time.", opening,
                                 repeating(), listed(who_achieves({Event::entered})));
    return {};
  }

  Departure queue_jump() {
    // Loads that achieve nothing may follow; see layers/foregone_loads.hpp.
    const auto last = std::find_if(records_.rbegin(), records_.rend(),
                                   [](const Record& record) { return !record.step.events.empty(); });
    if (last == records_.rend() || !last->step.events.has(Event::entered)) return "nobody enters at the end";
    const TraceStep& entry = last->step;
    const std::size_t called = last_step(entry.turn.thread, {Event::began});
    for (std::size_t step = 1; step < called; ++step) {
      const Turn& turn = records_[step - 1].step.turn;
      const Standing& standing = execution_.pause(turn.thread).standing;
      const bool still_waits = standing.phase == Phase::lock && standing.section == entry.events.section &&
                               last_step(turn.thread, {Event::began}) <= step;
      if (!turn.ends_doorway || !still_waits || (standing.shared && entry.events.has(Event::shared))) continue;
      watched_ = trace_.charge.watched = turn.thread;
      trace_.summary = fmt::format("{} ends its doorway at step {}. {} calls only at step {}, and yet enters first.",
                                   capitalised(watched_name()), trace_.cited.add(step),
                                   capitalised(execution_.name(entry.turn.thread)), trace_.cited.add(called));
      return {};
    }
    return "nobody who came earlier is still waiting";
  }

  /// Marks the watched thread's remote references, by the cache model of memory/sc/caches.hpp.
  Departure cost() {
    enum class Line : std::uint8_t { invalid, shared, owned };
    std::map<LocationId, Line> cache;
    const std::size_t from = loop_.empty() ? last_step(watched_, {Event::began}) : *trace_.loop_from;
    std::int64_t count = 0;
    for (std::size_t index = 0; index < records_.size(); ++index) {
      const Record& record = records_[index];
      if (!touches_value(record.action.kind) || record.step.turn.kind != TurnKind::step) continue;
      Line& line = cache[record.action.location];
      const Line needed = record.action.kind == Kind::load ? Line::shared : Line::owned;
      if (record.step.turn.thread != watched_) {
        line = needed == Line::owned ? Line::invalid : std::min(line, Line::shared);
      } else if (line < needed) {
        line = needed;
        if (index < from) continue;
        count += times_taken(index);
        trace_.steps[index].notes.emplace_back("remote");
      }
    }
    if (count <= 0) return watched_name() + " makes no remote reference";
    const std::string references =
        fmt::format("{} makes {} remote reference{}", capitalised(watched_name()), count, count == 1 ? "" : "s");
    trace_.summary = loop_.empty() ? references + " in one lock and unlock."
                                   : fmt::format("{} each time round, in one call; {}.", references, repeating());
    return {};
  }

 private:
  /// False if there is none.
  bool describe_conflict_in(int section) {
    const auto mode_of = [&](int thread) { return execution_.pause(thread).standing.holdings.mode_in(section); };
    specs::Crowd crowd;
    for (int thread = 0; thread < threads(); ++thread) crowd.add(mode_of(thread));
    const int admits = execution_.shape().traits.admits;
    if (!crowd.is_conflict(admits)) return false;
    std::vector<std::string> inside;
    for (int thread = 0; thread < threads(); ++thread) {
      const Mode mode = mode_of(thread);
      if (mode == Mode::none) continue;
      const char* const how = mode == Mode::shared ? "reading, " : mode == Mode::upgrade ? "upgradeable, " : "";
      inside.push_back(fmt::format("{} ({}since step {})", execution_.name(thread), how,
                                   trace_.cited.add(entry_step(thread, section))));
    }
    trace_.summary = fmt::format("{} are in {} together{}.", capitalised(listed(inside)),
                                 name_of_section(execution_.shape(), section),
                                 admits > 1 ? fmt::format(", though it admits only {}", admits) : "");
    return true;
  }

  /// The step since which the thread has held the section in its present mode.
  [[nodiscard]] std::size_t entry_step(int thread, int section) const {
    const Mode mode = execution_.pause(thread).standing.holdings.mode_in(section);
    const auto changes_it = [&](const Record& record) {
      return record.step.turn.thread == thread && record.held && record.held->mode_in(section) != mode;
    };
    return std::size_t(records_.rend() - std::find_if(records_.rbegin(), records_.rend(), changes_it));
  }

  Departure endless_process(const Excuses& excused) {
    if (auto departure = unless_fair_stall(excused, true)) return departure;
    if (any_in_loop(specs::kEndlessMain[0].without)) return "the loop makes progress";
    const bool changes = std::ranges::any_of(loop_, &Record::changed);
    trace_.stall = loop_.empty() ? "all asleep" : changes ? "livelock" : "all spinning";
    trace_.summary = fmt::format("Deadlock, {}: the program never ends; {}.", trace_.stall,
                                 loop_.empty() ? "every thread that is left waits" : repeating());
    explain_others();
    if (changes)
      trace_.details.emplace_back("If it is meant to run for ever, mark its progress; see <lockcheck/specs/marks.h>.");
    return {};
  }

  [[nodiscard]] int threads() const { return execution_.shape().threads(); }
  [[nodiscard]] std::string watched_name() const { return execution_.name(watched_); }

  [[nodiscard]] std::string watched_call() const {
    const std::size_t start = last_step(watched_, {Event::began, Event::left});
    const std::string call = start == 0 ? "" : records_[start - 1].call;
    return call.empty() ? "its operation" : call + "()";
  }

  [[nodiscard]] std::string repeating() const {
    if (loop_.size() == 1) return fmt::format("step {} repeats for ever", records_.size());
    return fmt::format("steps {} to {} repeat for ever", *trace_.loop_from + 1, records_.size());
  }

  [[nodiscard]] std::int64_t times_taken(std::size_t record) const {
    const auto repeat =
        std::ranges::find_if(trace_.repeats, [&](const Repeat& one) { return record - one.from < one.length; });
    return repeat == trace_.repeats.end() ? 1 : std::int64_t(repeat->times);
  }

  /// Counted from 1; 0 if there is none.
  [[nodiscard]] std::size_t last_step(int thread, Events events) const {
    std::size_t step = records_.size();
    while (step > 0 &&
           !(records_[step - 1].step.turn.thread == thread && records_[step - 1].step.events.meets(events))) {
      --step;
    }
    return step;
  }

  [[nodiscard]] bool any_in_loop(Events events) const {
    return std::ranges::any_of(loop_, [&](const Record& record) { return record.step.events.meets(events); });
  }

  [[nodiscard]] bool steps_in_loop(int thread) const {
    return std::ranges::any_of(loop_, [&](const Record& record) {
      return record.step.turn.thread == thread && record.step.turn.kind == TurnKind::step;
    });
  }

  [[nodiscard]] std::vector<std::string> who_achieves(Events events) const {
    std::vector<std::string> names;
    for (int thread = 0; thread < threads(); ++thread) {
      if (last_step(thread, events) > records_.size() - loop_.size()) names.push_back(execution_.name(thread));
    }
    return names;
  }

  [[nodiscard]] Departure unless_fair_stall(const Excuses& excused, bool across_calls) const {
    const Phase phase = execution_.pause(watched_).standing.phase;
    const Shape& shape = execution_.shape();
    if (at_rest(phase) || (phase == Phase::critical && !shape.can_mark()))
      return watched_name() + " is in no call at the end";
    for (int thread = 0; shape.has_exit && thread < threads(); ++thread) {
      if (execution_.pause(thread).standing.phase == Phase::finished) return "the process has ended";
    }
    if (!across_calls && last_step(watched_, kEndsCall) > records_.size() - loop_.size())
      return watched_name() + " ends its call in the loop";
    if (any_in_loop({Event::spurious})) return "the loop needs a spurious step";
    for (const Record& record : loop_) {
      const auto renews = [&](const Record& other) {
        return other.written && other.step.turn.age == 0 && other.action.location == record.action.location;
      };
      if (record.step.turn.age != 0 && !std::ranges::any_of(loop_, renews))
        return "the loop needs an old store for ever";
    }
    for (int thread = 0; thread < threads(); ++thread) {
      const std::vector<Store>& buffer = execution_.stores().buffer_of(thread);
      const auto drains_oldest = [&](const Record& record) {
        const Turn& turn = record.step.turn;
        return turn.kind == TurnKind::drain && turn.thread == thread && turn.location == buffer[0].location;
      };
      if (!buffer.empty() && std::ranges::none_of(loop_, drains_oldest))
        return "the loop needs a store to stay in its buffer for ever";
      if (steps_in_loop(thread) || is_outranked(thread)) continue;
      if (!excused.is_excused[thread] || (excused.has_open_gate[thread] && trace_.charge.has_fair_primitives))
        return execution_.name(thread) + " could step, so the run is not fair";
      trace_.needs_unfair_primitive = trace_.needs_unfair_primitive || excused.has_open_gate[thread];
    }
    return {};
  }

  [[nodiscard]] bool is_outranked(int thread) const {
    const Shape& shape = execution_.shape();
    return shape.traits.scheduler.priorities && std::ranges::any_of(shape.cast.roles, [&](const Role<int>& role) {
             return role.priority > shape.cast.role(thread).priority;
           });
  }

  void explain_others() {
    std::vector<int> stuck;
    std::vector<std::string> resting;
    for (int thread = 0; thread < threads(); ++thread) {
      const LocationId awaited = execution_.pause(thread).action.location;
      const bool is_not_running = awaited != kNowhere && execution_.shape().locations[awaited].thread_of == thread;
      if (steps_in_loop(thread) || is_not_running) continue;
      const Phase phase = execution_.pause(thread).standing.phase;
      if (phase == Phase::remainder && execution_.pause(thread).standing.holdings.all() != 0) {
        trace_.details.push_back(capitalised(execution_.name(thread)) + " keeps its permit, as a thread may.");
      } else if (phase == Phase::remainder) {
        resting.push_back(execution_.name(thread));
      }
      if (!at_rest(phase)) stuck.push_back(thread);
    }
    explain_waits(execution_, stuck, trace_);
    for (const int thread : stuck) {
      if (execution_.is_blocked(thread)) continue;
      const char* const why = is_outranked(thread)
                                  ? "is held off by a higher priority"
                                  : "is blocked for a part of each round, so even a fair scheduler need never run it";
      trace_.details.push_back(fmt::format("{} {}.", capitalised(execution_.name(thread)), why));
    }
    if (trace_.needs_unfair_primitive) {
      trace_.details.emplace_back(
          "This run needs a mutex or the like to pass a waiter over for ever, though it is free again and again. "
          "--fair-primitives leaves such runs out.");
    }
    if (resting.empty()) return;
    trace_.details.push_back(fmt::format("{} {} nothing more, as a thread may.", capitalised(listed(resting)),
                                         resting.size() > 1 ? "ask for" : "asks for"));
  }

  Execution& execution_;
  Trace& trace_;
  const std::vector<Record>& records_;
  std::span<const Record> loop_;
  int watched_;
};

}  // namespace

Departure judge(Execution& execution, const Excuses& excused, Trace& trace) {
  if (trace.charge.watched >= execution.shape().threads()) return "the watched thread is gone";
  const bool is_of_waiting = trace.charge.point >= Point::deadlock;
  for (const TraceStep& step : trace.steps) trace.fault = step.place.line != 0 ? step.place : trace.fault;
  if (const Place place = execution.place(trace.charge.watched); is_of_waiting && place.line != 0) trace.fault = place;
  Judge judge(execution, trace);
  switch (trace.charge.point) {
    case Point::conflict:
      return judge.conflict();
    case Point::failed_assertion:
      return judge.failed_assertion();
    case Point::broken_invariant:
      return judge.broken_invariant();
    case Point::race:
      return judge.race();
    case Point::queue_jump:
      return judge.queue_jump();
    case Point::deadlock:
      return judge.deadlock(excused);
    case Point::starvation:
      return judge.starvation(excused);
    case Point::overtaking:
      return judge.overtaking();
    case Point::cost:
      break;
  }
  return judge.cost();
}

}  // namespace lockcheck::checker
