// The part of an Execution that only `safe` and `regular` have. A store that ends without having begun is taken to run
// without a break, so the schedules of `sc` serve too.
#include <fmt/format.h>

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

Departure Execution::begin_store(const Turn& turn, Record& record) {
  const Pause& pause = threads_[turn.thread];
  if (!has_slow_stores(memory_) || pause.action.kind != Kind::store || flights_.contains(turn.thread))
    return name(turn.thread) + " has no store to begin";
  const std::optional<Outcome> outcome = subject_.resume(turn.thread, pause.local, 0, 0);
  if (!outcome || !outcome->written) return name(turn.thread) + " stores nothing";
  Flight flight{{pause.action.location, *outcome->written, step_number_}};
  for (auto& [thread, other] : flights_) {
    if (other.store.location != flight.store.location) continue;
    other.rival = step_number_;
    flight.rival = other.store.step;
  }
  flights_.emplace(turn.thread, flight);
  record.begun = flight.store;
  TraceStep& step = record.step;
  step.place = place(turn.thread);
  step.location = shape_.locations[pause.action.location].name;
  step.text = fmt::format("begins {} <- {}", step.location, text(pause.action.location, flight.store.value));
  return {};
}

Departure Execution::order_store(const Turn& turn, Record& record) {
  const auto flight = flights_.find(turn.thread);
  if (memory_ != Memory::regular || flight == flights_.end() || flight->second.is_ordered)
    return name(turn.thread) + " has no store that is yet to take effect";
  flight->second.is_ordered = true;
  const Store& store = flight->second.store;
  TraceStep& step = record.step;
  step.place = place(turn.thread);
  step.location = shape_.locations[store.location].name;
  step.text = fmt::format("{} <- {} takes effect", step.location, text(store.location, store.value));
  record.changed = store.value != stores_.latest(store.location);
  if (record.changed) step.changes.push_back({step.location, text(store.location, store.value)});
  stores_.insert(store, 0);
  return {};
}

Departure Execution::end_store(const Turn& turn, Store store, Record& record) {
  const auto flight = flights_.extract(turn.thread);
  if (!flight) return name(turn.thread) + " ends a store that it has not begun";
  TraceStep& step = record.step;
  step.text.insert(0, "ends ");
  if (memory_ == Memory::regular) {
    record.changed = false;
    return flight.mapped().is_ordered ? Departure{} : "the store has not taken effect";
  }
  if (turn.has_overlap && turn.overlap_value != store.value) {
    store.value = turn.overlap_value;
    step.notes.push_back(fmt::format("overlapped the store of step {}, and leaves {}",
                                     step.cited.add(flight.mapped().rival.value_or(0)),
                                     text(store.location, store.value)));
  }
  record.changed = store.value != stores_.latest(store.location);
  if (record.changed) step.changes.push_back({step.location, text(store.location, store.value)});
  stores_.insert(store, 0);
  return {};
}

/// Trusts the value that the turn gives. The axioms later check that an overlap can produce it.
void Execution::read_overlapping(const Turn& turn, Record& record) {
  Store& read = record.read.value();
  if (turn.has_overlap) read.value = turn.overlap_value;
  for (const auto& [thread, flight] : flights_) {
    const Store& store = flight.store;
    if (store.location != read.location ||
        (turn.has_overlap && memory_ == Memory::regular && store.value != read.value))
      continue;
    if (turn.has_overlap) read.step = store.step;
    const char* const what = read.value == store.value ? "its new value"
                             : turn.has_overlap        ? "a value that is neither the old nor the new"
                                                       : "the value in the register";
    record.step.notes.push_back(fmt::format("overlaps the store that {} began at step {}, and reads {}", name(thread),
                                            record.step.cited.add(store.step), what));
    return;
  }
}

}  // namespace lockcheck::checker
