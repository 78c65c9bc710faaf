#include <fmt/format.h>

#include <array>
#include <lockcheck/checker/engine/replay/wording.hpp>

namespace lockcheck::checker {
namespace {

/// Of a lock's client.
std::string describe_choice(const Shape& shape, const Pause& pause, const Outcome& outcome) {
  if (!outcome.events.meets({Event::began, Event::left})) return outcome.remark;
  const bool leaves = (pause.standing.holdings.all() & ~outcome.next.standing.holdings.all()) != 0;
  return fmt::format("{}calls {}()", leaves ? "leaves, " : "",
                     leaves && shape.has_first_wording ? "unlock" : outcome.remark);
}

}  // namespace

std::string name_of_section(const Shape& shape, int section) {
  const std::string name = shape.section_names.empty() ? "" : shape.section_names.at(section);
  return "the critical section" + (name.empty() ? "" : " of " + name);
}

const char* name_of(Order order) {
  static constexpr std::array kNames{"plain", "relaxed", "acquire", "release", "acq_rel", "seq_cst"};
  return kNames[std::size_t(order)];
}

std::string describe_access(const Location& location, Kind kind, std::string_view verb, Value value,
                            std::optional<Value> written) {
  const std::string subject =
      verb == "load" || verb == "store" ? location.name : fmt::format("{} {}", verb, location.name);
  if (kind == Kind::store) return fmt::format("{} <- {}", subject, location.text(written.value_or(0)));
  if (!written) return fmt::format("{} -> {}", subject, location.text(value));
  return fmt::format("{}: {} => {}", subject, location.text(value), location.text(*written));
}

std::string describe(const Shape& shape, const Pause& pause, Value value, int alternative, const Outcome& outcome) {
  const Action& action = pause.action;
  const std::string_view verb = pause.origin.verb;
  const std::string_view remark = outcome.remark;
  const bool is_hidden = touches_value(action.kind) && shape.locations[action.location].is_hidden;
  if (is_hidden || (shape.starts_threads && action.kind == Kind::local && verb.empty())) return std::string(remark);
  if (touches_value(action.kind) && !shape.locations[action.location].is_clock) {
    const bool is_failed_try = action.kind == Kind::update && !outcome.written && remark.empty();
    const std::string text = describe_access(shape.locations[action.location], action.kind, verb, value,
                                             is_failed_try ? value : outcome.written);
    return remark.empty() ? text : fmt::format("{} ({})", text, remark);
  }
  if (action.kind == Kind::sleep) return std::string(remark);
  if (action.kind == Kind::wake) return fmt::format("{} {}", verb, shape.locations[action.location].name);
  if (shape.is_lock() && pause.standing.phase != Phase::lock && pause.standing.phase != Phase::unlock &&
      (verb == kBeginsRound || verb == kGoesOn))
    return describe_choice(shape, pause, outcome);
  if (pause.standing.phase == Phase::remainder) return "arrives";
  if (!remark.empty()) return fmt::format("{}: {}", verb, remark);
  return action.alternatives > 1 ? fmt::format("{} {}", verb, alternative) : std::string(verb);
}

}  // namespace lockcheck::checker
