#include <fmt/format.h>

#include <array>
#include <lockcheck/checker/engine/replay/wording.hpp>

namespace lockcheck::checker {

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
  if (pause.standing.phase == Phase::remainder) return shape.is_lock() ? fmt::format("calls {}()", remark) : "arrives";
  if (pause.standing.phase == Phase::critical && shape.is_lock())
    return fmt::format("leaves, calls {}()", shape.has_first_wording || remark.empty() ? "unlock" : remark);
  if (!remark.empty()) return fmt::format("{}: {}", verb, remark);
  return action.alternatives > 1 ? fmt::format("{} {}", verb, alternative) : std::string(verb);
}

}  // namespace lockcheck::checker
