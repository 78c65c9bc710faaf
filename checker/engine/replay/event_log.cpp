#include <lockcheck/checker/engine/replay/event_log.hpp>
#include <unordered_map>

namespace lockcheck::checker {

void EventLog::add(const Record& record, int step, const Shape& shape) {
  using Role = MemoryEvent::Role;
  const Turn& turn = record.step.turn;
  const Action& action = record.action;
  const auto event = [&](Role role, LocationId location, Order order) {
    return MemoryEvent{role, turn.thread, step, action, location, order};
  };
  const auto add_section = [&](Event passage) {
    if (!record.step.events.has(passage) || shape.traits.admits > 1) return;
    MemoryEvent& section =
        events_.emplace_back(event(Role::section, kNowhere - record.step.events.section, Order::plain));
    section.is_entry = passage == Event::entered;
    (record.step.events.has(Event::shared) ? section.read : section.written) = 0;
  };
  if (record.begun)
    events_.emplace_back(event(Role::slow_store, record.begun->location, Order::relaxed)).overlap = record.begun->value;
  if (turn.kind != TurnKind::step) return;
  add_section(Event::left);
  if (action.kind == Kind::fence) events_.push_back(event(Role::fence, kNowhere, action.order));
  if (action.fenced) events_.push_back(event(Role::fence, kNowhere, Order::seq_cst));
  if (touches_value(action.kind)) add_access(record, event(Role::access, action.location, record.order));
  if (action.kind == Kind::wake)
    events_.emplace_back(event(Role::wake, action.location, Order::relaxed)).wakes_anybody = turn.woken != 0;
  if (action.fenced_after) events_.push_back(event(Role::fence, kNowhere, Order::seq_cst));
  add_section(Event::entered);
}

void EventLog::add_access(const Record& record, MemoryEvent event) {
  if (record.step.turn.has_overlap) event.overlap = record.step.turn.overlap_value;
  if (record.read) {
    event.read = record.read->serial;
    // If the store was made in a round that was not logged, use the same step's store from an earlier round.
    const auto later = writers_.upper_bound({record.read->step, record.read->serial});
    if (later != writers_.begin() && std::prev(later)->first.first == record.read->step)
      event.source = std::prev(later)->second;
  }
  if (record.written) {
    event.written = record.written->serial;
    writers_[{record.written->step, record.written->serial}] = int(events_.size());
  }
  events_.push_back(event);
}

MemoryEvents EventLog::events(const Stores& stores, int threads) const {
  MemoryEvents events = events_;
  std::unordered_map<std::uint64_t, std::size_t> places;
  for (const MemoryEvent& event : events) places.insert({{event.read.value_or(0), 0}, {event.written.value_or(0), 0}});
  std::map<LocationId, std::size_t> counts;
  const auto append = [&](const Store& store) {
    const std::size_t place = counts[store.location]++;
    if (const auto wanted = places.find(store.serial); store.serial != 0 && wanted != places.end())
      wanted->second = place;
  };
  for (const auto& entry : stores.histories()) std::ranges::for_each(entry.second, append);
  // What is still in the buffers may drain in the order in which it was made.
  std::map<std::uint64_t, Store> pending;
  for (int thread = 0; thread < threads; ++thread) {
    for (const Store& store : stores.buffer_of(thread)) pending.emplace(store.serial, store);
  }
  for (const auto& entry : pending) append(entry.second);
  for (MemoryEvent& event : events) {
    event.is_pending = event.written && pending.contains(*event.written);
    if (event.read) event.read = places.at(*event.read);
    if (event.written) event.written = places.at(*event.written);
  }
  return events;
}

}  // namespace lockcheck::checker
