// The marks of specs/marks.h. A section is known by an address, which is null for the marks that take none.
#include <fmt/format.h>

#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {
namespace {

/// A section's number, as a set.
std::uint32_t bit_of(int section) { return 1U << unsigned(section); }

int section_at(Runtime& runtime, Address address) {
  std::vector<Address>& sections = runtime.process().sections;
  const auto section = std::size_t(std::ranges::find(sections, address) - sections.begin());
  if (section == kMostSections)
    runtime.break_down(fmt::format("marks more than {} different sections, which is the limit", kMostSections));
  if (section == sections.size()) sections.push_back(address);
  std::vector<std::string>& names = runtime.shape().section_names;
  names.resize(sections.size());
  if (address != 0) names[section] = runtime.names().name_at(address);  // a block may get its type later
  return int(section);
}

void take_step(Runtime& runtime, const char* verb, int section) {
  const std::string& name = runtime.shape().section_names[section];
  runtime.perform({.kind = Kind::local},
                  {name.empty() ? verb : runtime.kept(fmt::format("{} {}", verb, name)), runtime.site()});
}

void require_outside(Runtime& runtime, int section) {
  const Marks& marks = runtime.record().marks;
  if (((marks.shared | marks.exclusive) & bit_of(section)) != 0)
    runtime.fail("a thread marks a critical section within itself; different sections need lockcheck_enter_on()",
                 runtime.site());
}

void pass(Runtime& runtime, Event event, int section, bool is_reader) {
  runtime.achieve(event);
  if (is_reader) runtime.achieve(Event::shared);
  runtime.outcome().events.section = std::uint8_t(section);
}

/// A thread waits for one section at a time. If it wants several, that is the one with the lowest number.
void settle(Runtime& runtime) {
  Marks& marks = runtime.record().marks;
  const bool was_waiting = marks.phase == Phase::lock;
  marks.phase = marks.wanted != 0                       ? Phase::lock
                : (marks.shared | marks.exclusive) != 0 ? Phase::critical
                                                        : Phase::operation;
  marks.section = marks.wanted == 0 ? 0 : std::uint8_t(std::countr_zero(std::uint32_t{marks.wanted}));
  marks.is_reader = marks.phase == Phase::critical && marks.exclusive == 0;
  if (marks.phase == Phase::lock && !was_waiting) runtime.achieve(Event::began);
}

void want(Runtime& runtime, int section) {
  require_outside(runtime, section);
  take_step(runtime, "wants to enter", section);
  runtime.record().marks.wanted |= bit_of(section);
  settle(runtime);
}

void enter(Runtime& runtime, int section, bool is_reader) {
  require_outside(runtime, section);
  take_step(runtime, "enters", section);
  Marks& marks = runtime.record().marks;
  // Any entry ends the thread's wait.
  if ((marks.wanted & ~bit_of(section)) != 0)
    runtime.shape().unchecked.emplace("fairness to a thread that has entered one section while it wanted another");
  marks.wanted = 0;
  marks.shared |= is_reader ? bit_of(section) : 0;
  marks.exclusive |= is_reader ? 0 : bit_of(section);
  pass(runtime, Event::entered, section, is_reader);
  settle(runtime);
}

void leave(Runtime& runtime, int section) {
  take_step(runtime, "leaves", section);
  Marks& marks = runtime.record().marks;
  if (((marks.shared | marks.exclusive) & bit_of(section)) != 0)
    pass(runtime, Event::left, section, (marks.shared & bit_of(section)) != 0);
  marks.wanted &= ~bit_of(section);
  marks.shared &= ~bit_of(section);
  marks.exclusive &= ~bit_of(section);
  settle(runtime);
}

template <class Mark>
void add_both(StandIns& all, const std::string& name, Mark mark) {
  for (const int arity : {0, 1}) {
    all[arity == 0 ? name : name + "_on"] = {arity, [=](Runtime& runtime, const Arguments& arguments) {
                                               mark(runtime, section_at(runtime, arity == 0 ? 0 : arguments[0]));
                                               return 0;
                                             }};
  }
}

}  // namespace

void add_marks(StandIns& all) {
  add_both(all, "lockcheck_want", want);
  add_both(all, "lockcheck_enter", [](Runtime& runtime, int section) { enter(runtime, section, false); });
  add_both(all, "lockcheck_enter_shared", [](Runtime& runtime, int section) { enter(runtime, section, true); });
  add_both(all, "lockcheck_leave", leave);
  all["lockcheck_progress"] = {0, [](Runtime& runtime, const Arguments& /*arguments*/) {
                                 runtime.perform({.kind = Kind::local}, {"makes progress", runtime.site()});
                                 runtime.achieve(Event::succeeded);
                                 return 0;
                               }};
}

}  // namespace lockcheck::checker
