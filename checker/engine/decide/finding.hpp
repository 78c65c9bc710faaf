// What one attempt has found out about one property. It is no verdict yet: driver/ledger.hpp makes those.
#pragma once

#include <functional>
#include <lockcheck/checker/engine/replay/replay.hpp>
#include <variant>

namespace lockcheck::checker {

/// The attempt ended before it could say.
struct Open {};

/// Every run that the attempt explores keeps the property.
struct Unbroken {
  std::optional<int> bypass{};
  std::optional<Trace> witness{};  ///< a run that reaches the bypass
};

/// A schedule breaks it, and the user's code has followed that schedule.
struct Refuted {
  Trace trace;
};

/// The search has a schedule, but the user's code does not follow it.
struct Unreplayed {
  std::string departure;
};

/// Of the threads of one role, or of the readers or the writers.
struct RoleFinding {
  enum State : std::uint8_t { open, unbroken, broken };

  std::string name;
  State state = open;
  std::optional<int> bypass{};
};

struct PropertyFinding {
  std::string property;
  std::variant<Open, Unbroken, Refuted, Unreplayed> result{};
  std::vector<RoleFinding> roles{};
  std::vector<std::string> notes{};
};

using Replayer = std::function<Replayed(const Schedule&, const Charge&)>;

inline decltype(PropertyFinding::result) refuted_by(Replayed replayed) {
  if (replayed.trace) return Refuted{std::move(*replayed.trace)};
  return Unreplayed{std::move(replayed.departure)};
}

}  // namespace lockcheck::checker
