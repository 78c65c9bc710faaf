#include <fmt/format.h>

#include <lockcheck/checker/engine/axioms/happens_before.hpp>
#include <lockcheck/checker/engine/replay/races.hpp>
#include <lockcheck/checker/engine/replay/wording.hpp>

namespace lockcheck::checker {
namespace {

constexpr const char* kVolatile =
    " The word is volatile, which orders nothing in C11 or C++. Code from before C11 relies on x86 there; --memory tso "
    "checks it that way.";

std::string text_of(const MemoryEvent& event, const Execution& execution, Citations& cited) {
  const std::string what =
      event.role == MemoryEvent::Role::section
          ? fmt::format("{} {}", event.is_entry ? "entering" : "leaving",
                        name_of_section(execution.shape(), kNowhere - event.location))
          : fmt::format("{}, {}", execution.records()[event.step - 1].step.text, name_of(event.order));
  return fmt::format("step {} of {} ({})", cited.add(event.step), execution.name(event.thread), what);
}

/// The last hand-over between the two threads, which would have ordered them with stronger orders.
std::string broken_link(const Race& race, const std::vector<Record>& records, Citations& cited) {
  for (int step = race.later->step; step > race.earlier->step; --step) {
    const Record& load = records[step - 1];
    if (load.step.turn.thread != race.later->thread || load.order == Order::plain || !load.read ||
        load.read->step <= race.earlier->step)
      continue;
    const Record& store = records[load.read->step - 1];
    if (store.step.turn.thread != race.earlier->thread) continue;
    return fmt::format(" Step {} ({}) reads {} from step {} ({}), but only a release read by an acquire orders them.",
                       cited.add(step), name_of(load.order), load.step.location, cited.add(load.read->step),
                       name_of(store.order));
  }
  return "";
}

}  // namespace

bool describe_first_race(const Execution& execution, Trace& trace) {
  const MemoryEvents events = execution.events();
  const std::optional<Race> race = first_race_in(events);
  if (!race) return false;
  trace.is_of_sections = race->later->role == MemoryEvent::Role::section;
  const LocationId location = race->later->location;
  trace.summary =
      fmt::format("Data race: {} does not happen before {}.{}{}", text_of(*race->earlier, execution, trace.cited),
                  text_of(*race->later, execution, trace.cited), broken_link(*race, execution.records(), trace.cited),
                  location > kNowhere && execution.shape().locations[location].is_volatile ? kVolatile : "");
  return true;
}

}  // namespace lockcheck::checker
