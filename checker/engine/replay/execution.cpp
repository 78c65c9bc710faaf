#include <fmt/format.h>

#include <lockcheck/checker/engine/replay/execution.hpp>
#include <lockcheck/checker/engine/replay/wording.hpp>
#include <lockcheck/checker/engine/values/sharing.hpp>
#include <sstream>
#include <utility>

namespace lockcheck::checker {

Execution::Execution(Subject& subject, Memory memory, IsShared is_shared)
    : subject_(subject),
      shape_(subject.shape()),
      memory_(memory),
      is_shared_(std::move(is_shared)),
      stores_(shape_),
      threads_(shape_.threads()) {
  Events before_the_start;
  for (int thread = 0; thread < int(threads_.size()); ++thread) arrive(thread, subject.start(thread), before_the_start);
}

Place Execution::place(int thread) const {
  const Pause& pause = threads_[thread];
  return {thread, pause.standing.phase, pause.origin.state, pause.origin.site.file, pause.origin.site.line};
}

std::string Execution::name(int thread) const {
  return shape_.starts_threads && thread == 0 ? "main" : fmt::format("{} {}", shape_.cast.role(thread).name, thread);
}

std::string Execution::text(LocationId location, Value value) const { return shape_.locations[location].text(value); }

bool Execution::is_unshared(const Action& action) const {
  return touches_value(action.kind) && !is_shared_(action.location);
}

Outcome Execution::access_unshared(int thread) {
  const LocationId location = threads_[thread].action.location;
  unshared_.insert(location);
  auto outcome = subject_.resume(thread, threads_[thread].local, stores_.latest(location), 0);
  if (!outcome) return {};  // only a saved schedule treats a gate as unshared; the thread then counts as stopped
  if (outcome->written) stores_.insert({location, *outcome->written, 0}, 0);
  return std::move(*outcome);
}

void Execution::arrive(int thread, Pause next, Events& events) {
  threads_[thread] = std::move(next);
  for (int run = 0; run < kLongestSilentRun && is_unshared(threads_[thread].action); ++run) {
    Outcome outcome = access_unshared(thread);
    events.add(outcome.events);
    printed_ += outcome.printed;
    has_taken_stamp_ = has_taken_stamp_ || outcome.takes_stamp;
    has_slept_ = has_slept_ || outcome.slept > 0;
    threads_[thread] = std::move(outcome.next);
  }
}

Departure Execution::take(const Turn& turn) {
  step_number_ = int(records_.size()) + 1;
  greatest_age_ = std::max(greatest_age_, turn.age);
  if (auto departure = perform(turn, records_.emplace_back())) return departure;
  log_.add(records_.back(), step_number_, shape_);
  return {};
}

Departure Execution::retake(std::size_t record, bool is_logged) {
  const Record& first = records_[record];
  step_number_ = int(record) + 1;
  Record again;
  if (auto departure = perform(first.step.turn, again)) return departure;
  if (is_logged) log_.add(again, step_number_, shape_);
  const TraceStep& step = again.step;
  if (again.action == first.action && step.events == first.step.events &&
      again.written.has_value() == first.written.has_value())
    return {};
  return fmt::format("{} now does '{}'{}{}", name(step.turn.thread), step.text,
                     step.text == first.step.text ? ", to another end" : "",
                     step.place.line == 0 ? "" : fmt::format(" ({}:{})", step.place.file, step.place.line));
}

Moment Execution::moment() {
  Moment now;
  for (const Pause& pause : threads_) now.locals.push_back(pause.local);
  for (LocationId id = 0; id < LocationId(shape_.locations.size()); ++id) now.memory.push_back(stores_.latest(id));
  return now;
}

void Execution::jump_to(const Moment& later) {
  for (std::size_t thread = 0; thread < threads_.size(); ++thread) threads_[thread].local = later.locals[thread];
  for (LocationId id = 0; id < LocationId(later.memory.size()); ++id) {
    const Value growth = later.memory[id] - stores_.latest(id);
    if (growth != 0)
      stores_.rewrite(id, [&](Value value) { return (value + growth) & mask_of(shape_.locations[id].bytes); });
  }
}

Departure Execution::perform(const Turn& turn, Record& record) {
  if (subject_.is_stale()) return "more has been learnt of the code";
  if (turn.thread >= shape_.threads()) return fmt::format("there is no thread {}", turn.thread);
  for (int other = 0; other < shape_.threads(); ++other) {
    if (other != turn.thread && threads_[other].standing.is_indivisible) return name(other) + " is in an atomic block";
  }
  record.step.turn = turn;
  record.step.place.thread = turn.thread;
  Departure departure;
  if (turn.kind == TurnKind::step) {
    departure = step(turn, record);
  } else if (turn.kind == TurnKind::begin) {
    departure = begin_store(turn, record);
  } else if (turn.kind == TurnKind::order) {
    departure = order_store(turn, record);
  } else if (turn.kind == TurnKind::crash) {
    flights_.erase(turn.thread);
    if (!shape_.traits.scheduler.crashes) return "threads of this protocol do not crash";
    threads_[turn.thread] = {{}, {}, {{Phase::crashed}}, {}, {}};
    record.step.text = "CRASHES";
    record.step.arrivals.push_back(place(turn.thread));
  } else if (turn.location < 0 || turn.location >= LocationId(shape_.locations.size())) {
    return "the variable is gone";
  } else {
    departure = drain(turn, record);
  }
  return departure;
}

Departure Execution::drain(const Turn& turn, Record& record) {
  TraceStep& step = record.step;
  step.location = shape_.locations[turn.location].name;
  const auto store = stores_.drain(turn.thread, turn.location);
  if (!store) return fmt::format("{} has no buffered store to {}", name(turn.thread), step.location);
  step.text = fmt::format("drains {} <- {}", step.location, text(turn.location, store->value));
  step.notes.push_back(fmt::format("the store of step {} reaches memory", step.cited.add(store->step)));
  step.changes.push_back({step.location, text(turn.location, store->value)});
  step.is_incidental = shape_.locations[turn.location].is_incidental || shape_.locations[turn.location].is_hidden;
  return {};
}

Departure Execution::step(const Turn& turn, Record& record) {
  const int thread = turn.thread;
  const Pause pause = threads_[thread];
  const Action& action = pause.action;
  TraceStep& step = record.step;
  if (is_terminal(action.kind)) return name(thread) + " has stopped";
  if (turn.alternative >= action.alternatives) return name(thread) + " has no such choice";
  if (action.kind == Kind::sleep && turn.alternative == kWoken) return name(thread) + " is asleep";
  step.place = place(thread);
  record.held = pause.standing.holdings;
  if (action.location != kNowhere) step.location = shape_.locations[action.location].name;

  std::optional<Outcome> outcome;
  if (is_unshared(action)) {
    outcome = access_unshared(thread);
    step.text = "loops by itself";
    step.notes.push_back("no other thread writes " + step.location);
    record.action.kind = Kind::local;
  } else {
    record.action = action;
    record.hold = pause.origin.hold;
    if (auto departure = reads(action.kind) ? read(turn, record) : Departure{}) return departure;
    const Value value = record.read ? record.read->value : 0;
    outcome = subject_.resume(thread, pause.local, value, turn.alternative);
    if (!outcome) return fmt::format("{} cannot {} {} now", name(thread), pause.origin.verb, step.location);
    record.order = action.order_if(outcome->written.has_value());
    step.text = describe(shape_, pause, value, turn.alternative, *outcome);
    if (heeds_orders(memory_) && action.kind <= Kind::fence && action.kind != Kind::update &&
        action.key.channel == Channel::condition &&
        (action.location == kNowhere || !shape_.locations[action.location].is_hidden)) {
      step.order = name_of(record.order);
    }
    if (auto departure = outcome->written ? write(turn, *outcome->written, record) : Departure{}) return departure;
    if (auto departure = action.kind == Kind::wake ? wake(turn, record) : Departure{}) return departure;
  }
  if (subject_.is_stale()) return "more has been learnt of the code";
  step.events = outcome->events;
  if (shape_.is_lock() && step.events.meets({Event::began, Event::left})) record.call = outcome->remark;
  step.read_from = record.read ? std::size_t(record.read->step) : 0;
  printed_ += outcome->printed;
  has_taken_stamp_ = outcome->takes_stamp;
  has_slept_ = outcome->slept > 0;
  arrive(thread, std::move(outcome->next), step.events);
  note_printed(step);
  record.takes_stamp = has_taken_stamp_;
  record.sleeps = has_slept_;
  record.reads_own_clock = action.kind == Kind::local && pause.origin.verb == kReadsClock;
  // A load of a hidden location only checks it, and a posted update only ends what another has begun.
  const Location* const touched = touches_value(action.kind) ? &shape_.locations[action.location] : nullptr;
  step.is_incidental = touched == nullptr
                           ? pause.origin.verb == kPicks && step.events.empty()
                           : (touched->is_incidental || (touched->is_hidden && (!record.written || action.is_posted)));
  step.arrivals.push_back(place(thread));
  return {};
}

void Execution::note_printed(TraceStep& step) {
  std::istringstream lines(std::exchange(printed_, {}));
  for (std::string line; std::getline(lines, line);) step.notes.push_back("prints: " + line);
}

Departure Execution::read(const Turn& turn, Record& record) {
  const LocationId location = record.action.location;
  std::vector<std::string>& notes = record.step.notes;
  Citations& cited = record.step.cited;
  if (const Store* const own = stores_.buffered(turn.thread, location)) {
    notes.push_back(fmt::format("reads step {} from its own buffer", cited.add(own->step)));
    record.read = *own;
    return {};
  }
  if (turn.age >= stores_.count(location) || (turn.age > 0 && memory_ != Memory::cxx))
    return "there is no such older store to " + record.step.location;
  const Store store = stores_.at_age(location, turn.age);
  const auto source = [&] {
    return store.step == 0 ? "the initial value" : fmt::format("step {}", cited.add(store.step));
  };
  if (turn.age > 0) {
    const Store& newest = stores_.at_age(location, 0);
    record.step.misses = std::size_t(newest.step);
    notes.push_back(fmt::format("stale: reads {}, and misses the {} of step {}", source(), text(location, newest.value),
                                cited.add(newest.step)));
  }
  for (int other = 0; other < shape_.threads(); ++other) {
    const Store* const pending = stores_.buffered(other, location);
    if (pending == nullptr) continue;
    record.step.misses = std::size_t(pending->step);
    notes.push_back(fmt::format("stale: reads {}, and misses the {} of step {}, still in the buffer of {}", source(),
                                text(location, pending->value), cited.add(pending->step), name(other)));
  }
  record.read = store;
  read_overlapping(turn, record);
  return {};
}

Departure Execution::write(const Turn& turn, Value value, Record& record) {
  const Action& action = record.action;
  const Store store{action.location, value, step_number_, ++stores_made_};
  record.written = store;
  record.changed = value != stores_.latest(action.location);
  if (has_slow_stores(memory_) && action.kind == Kind::store && !flights_.empty())
    return end_store(turn, store, record);
  if (has_store_buffers(memory_) && action.is_buffered()) {
    stores_.buffer(turn.thread, store);
    record.step.text += " (buffered)";
    return {};
  }
  if (turn.age >= stores_.count(action.location)) return "there is no such place for the store";
  if (turn.age > 0) {
    record.step.notes.push_back(fmt::format("lands before the store of step {}, which overwrites it",
                                            record.step.cited.add(stores_.at_age(action.location, turn.age - 1).step)));
  } else if (record.changed && !shape_.locations[action.location].is_hidden) {
    record.step.changes.push_back({record.step.location, text(action.location, value)});
  }
  stores_.insert(store, turn.age);
  return {};
}

Departure Execution::wake(const Turn& turn, Record& record) {
  std::vector<std::string> woken;
  int sleepers = 0;
  for (int thread = 0; thread < shape_.threads(); ++thread) {
    if (!record.action.wakes(threads_[thread].action)) continue;
    ++sleepers;
    if (((turn.woken >> thread) & 1) == 0) continue;
    Events none;
    arrive(thread, subject_.resume(thread, threads_[thread].local, 0, kWoken).value().next, none);
    record.step.arrivals.push_back(place(thread));
    woken.push_back(name(thread));
  }
  if (int(woken.size()) != std::min(sleepers, record.action.count) || int(woken.size()) != std::popcount(turn.woken)) {
    return "other threads are asleep on " + record.step.location;
  }
  record.step.text += woken.empty() ? ": nobody waits" : ": wakes " + listed(woken);
  return {};
}

bool Execution::is_blocked(int thread) {
  const Pause& pause = threads_[thread];
  if (pause.action.kind == Kind::sleep) return !subject_.resume(thread, pause.local, 0, kTimedOut);
  if (pause.action.kind != Kind::update) return false;
  for (int alternative = 0; alternative < pause.action.alternatives; ++alternative) {
    const auto outcome = subject_.resume(thread, pause.local, stores_.latest(pause.action.location), alternative);
    if (outcome && (!outcome->events.has(Event::spurious) || outcome->events.has(Event::backs_off))) return false;
  }
  return true;
}

bool Execution::is_at_open_gate(int thread) {
  const Action& action = threads_[thread].action;
  return action.kind == Kind::update && action.may_block && !at_rest(threads_[thread].standing.phase) &&
         !is_blocked(thread);
}

std::optional<std::string> Execution::judge(int invariant) {
  return subject_.judge(invariant, {[&](LocationId location) { return stores_.latest(location); },
                                    [&](int thread) { return threads_[thread].standing.phase; }});
}

std::string Execution::digest() const {
  std::string text = stores_.digest(greatest_age_);
  for (const Pause& pause : threads_) text += std::to_string(pause.local.size()) + ':' + pause.local;
  for (const auto& [thread, flight] : flights_)
    text += fmt::format("|{} {} {}", thread, flight.is_ordered, flight.rival.has_value());
  return text;
}

}  // namespace lockcheck::checker
