#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/engine/axioms/axioms.hpp>
#include <lockcheck/checker/engine/axioms/relations.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <map>
#include <set>

namespace lockcheck::checker {
namespace {

using Role = MemoryEvent::Role;
using Group = std::optional<std::int64_t>;

struct Acyclic {
  const char* name;
  Relation relation;
};

struct Breach {
  const char* axiom;
  std::vector<int> steps;
};

bool is_write(const MemoryEvent& event) { return event.role == Role::access && event.written; }
bool is_seq_cst(const MemoryEvent& event) { return event.order == Order::seq_cst; }
bool is_full_fence(const MemoryEvent& event) { return event.role == Role::fence && is_seq_cst(event); }
bool is_notify(const MemoryEvent& event) { return event.action.is_atomic_wait(Kind::wake); }

Group all_together(const MemoryEvent& /*event*/) { return 0; }
Group by_thread(const MemoryEvent& event) { return event.thread; }
Group by_location(const MemoryEvent& event) { return event.role == Role::access ? Group(event.location) : Group(); }
Group by_word(const MemoryEvent& event) { return is_notify(event) ? event.location : by_location(event); }
Group by_thread_and_word(const MemoryEvent& event) {
  return by_word(event) ? Group(std::int64_t{event.location} * kMostThreads + event.thread) : Group();
}

Relation po() { return in_turn(by_thread); }

/// A load comes between the store that it reads and the next.
Relation eco() {
  return ranked(by_location,
                [](const MemoryEvent& event) { return event.written ? 2 * *event.written : 2 * *event.read + 1; });
}

/// mo ∪ rb.
Relation overwritten() { return eco() * only(is_write); }

Relation notified() {
  return only(is_notify) * in_turn(by_word) *
         only([](const MemoryEvent& event) { return event.action.is_atomic_wait(Kind::load); });
}

Relation rf(const MemoryEvents& events, bool between_threads) {
  std::vector<Arc> arcs;
  for (int index = 0; index < int(events.size()); ++index) {
    const int source = events[index].source;
    if (source != MemoryEvent::kNoEvent && !(between_threads && events[source].thread == events[index].thread))
      arcs.push_back({source, index});
  }
  return pairs(std::move(arcs));
}

/// sb≠loc; hb; sb≠loc. On each side the nearest event of another location serves for all that are further off.
Relation through_other_locations(const MemoryEvents& events, const Relation& hb) {
  std::vector<Arc> to_next;
  std::vector<Arc> from_last;
  std::map<int, std::vector<int>> runs;  // by thread: its latest events, which have one location
  std::map<int, int> before_run;
  for (int index = 0; index < int(events.size()); ++index) {
    const MemoryEvent& event = events[index];
    if (event.role != Role::access && event.role != Role::fence) continue;
    std::vector<int>& run = runs[event.thread];
    if (!run.empty() && (event.role == Role::fence || by_location(events[run[0]]) != by_location(event))) {
      for (const int member : run) to_next.push_back({member, index});
      before_run[event.thread] = run.back();
      run.clear();
    }
    if (before_run.contains(event.thread)) from_last.push_back({before_run[event.thread], index});
    run.push_back(index);
  }
  return pairs(std::move(to_next)) * hb * pairs(std::move(from_last));
}

std::vector<Acyclic> rc11(const MemoryEvents& events, const std::vector<VectorClock>& clocks) {
  const Relation hb = covered(all_together, clocks);
  const Relation sc = only(is_seq_cst);
  const Relation fence = only(is_full_fence);
  const Relation scb = po() | through_other_locations(events, hb) | covered(by_location, clocks) | overwritten();
  const Relation futex_calls = in_turn([](const MemoryEvent& event) {
    return is_full_fence(event) && event.action.is_futex_call() ? Group(event.action.location) : Group();
  });
  std::vector<Acyclic> axioms{{"no thin air", po() | rf(events, false)},
                              {"coherence", covered(by_word, clocks) | eco() | notified()}};
  if (std::ranges::any_of(events, is_seq_cst)) {
    axioms.push_back(
        {"psc", (sc | fence * hb) * scb * (sc | hb * fence) | fence * (hb | hb * eco() * hb) * fence | futex_calls});
  }
  return axioms;
}

/// x86 makes a posted update with one ordinary store. What it reads is only the checker's own check of the owner.
MemoryEvents without_posted_updates(MemoryEvents events) {
  for (MemoryEvent& event : events) {
    if (!event.action.is_posted || !is_write(event)) continue;
    event.read.reset();
    event.source = MemoryEvent::kNoEvent;
  }
  return events;
}

/// The predicates follow the table in docs/weak-memory.md of what the orders compile to.
std::vector<Acyclic> store_order(const MemoryEvents& events, bool is_total) {
  const auto is_buffered = [](const MemoryEvent& event) {
    return is_write(event) && !event.read && (event.action.is_posted || !is_seq_cst(event));
  };
  const auto is_locked = [](const MemoryEvent& event) {
    return event.role == Role::access && event.action.kind == Kind::modify;
  };
  const auto empties_buffer = [=](const MemoryEvent& event) {
    const Action& action = event.action;
    if (action.is_bookkeeping || (action.kind == Kind::update && event.role == Role::access && !event.written))
      return false;
    if (is_locked(event)) return is_total || releases(action.order);
    return is_full_fence(event) || event.wakes_anybody || (is_write(event) && !is_buffered(event));
  };
  const auto is_store_barrier = [=](const MemoryEvent& event) {
    return is_total || (releases(event.order) && (is_write(event) || event.role == Role::fence));
  };
  const Relation preserved = only(std::not_fn(is_buffered)) * po() | po() * only(empties_buffer) |
                             po() * only(is_store_barrier) * maybe(po()) * (only(is_buffered) | only(is_locked));
  const Relation after_the_run =
      ranked(all_together, [](const MemoryEvent& event) { return std::size_t{event.is_pending}; });
  return {{"coherence", in_turn(by_thread_and_word) | eco() | notified()},
          {"the global order", preserved | rf(events, true) | overwritten() | after_the_run}};
}

std::optional<Breach> breach_of_atomicity(const MemoryEvents& events) {
  const auto torn = std::ranges::find_if(events, [](const MemoryEvent& event) {
    return event.read && event.written && *event.written != *event.read + 1;
  });
  return torn == events.end() ? std::nullopt : std::optional(Breach{"atomicity", {torn->step}});
}

std::optional<Breach> breach_of_overlap(const MemoryEvents& events, bool is_safe) {
  std::map<int, const MemoryEvent*> under_way;  // by thread
  std::set<int> have_met;                       // the threads whose store has overlapped another
  for (const MemoryEvent& event : events) {
    under_way.erase(event.thread);
    bool is_explained = is_safe && event.written && have_met.contains(event.thread);
    have_met.erase(event.thread);
    for (const auto& [thread, store] : under_way) {
      if (store->location != event.location) continue;
      if (event.role == Role::slow_store) have_met.insert({thread, event.thread});
      is_explained = is_explained || (event.read && (is_safe || store->overlap == event.overlap));
    }
    if (event.role == Role::slow_store) under_way[event.thread] = &event;
    if (event.role == Role::access && event.overlap && !is_explained) return Breach{"overlap", {event.step}};
  }
  return std::nullopt;
}

std::optional<Breach> first_breach(const MemoryEvents& events, Memory memory) {
  if (auto breach = breach_of_overlap(events, memory == Memory::safe); breach || has_slow_stores(memory)) return breach;
  if (auto breach = breach_of_atomicity(events)) return breach;
  const std::vector<VectorClock> clocks = happens_before(events);
  for (const Acyclic& axiom : memory == Memory::cxx       ? rc11(events, clocks)
                              : has_store_buffers(memory) ? store_order(events, memory == Memory::tso)
                                                          : std::vector<Acyclic>{{"one order", po() | eco()}}) {
    if (std::vector<int> steps = cycle_in(axiom.relation, events); !steps.empty())
      return Breach{axiom.name, std::move(steps)};
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> broken_axiom(const MemoryEvents& events, Memory memory) {
  const std::optional<Breach> breach =
      first_breach(has_store_buffers(memory) ? without_posted_updates(events) : events, memory);
  if (!breach) return std::nullopt;
  std::vector<std::string> steps;
  for (const int step : std::set(breach->steps.begin(), breach->steps.end())) steps.push_back(std::to_string(step));
  const bool is_one = steps.size() == 1;
  return fmt::format("{} forbids step{} {}{} ({})", name_of(memory), is_one ? "" : "s", listed(steps),
                     is_one ? "" : " together", breach->axiom);
}

}  // namespace lockcheck::checker
