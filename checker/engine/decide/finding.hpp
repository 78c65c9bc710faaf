// What one attempt has found out about one property. It is no verdict yet: driver/ledger.hpp makes those.
#pragma once

#include <functional>
#include <lockcheck/checker/engine/replay/replay.hpp>
#include <lockcheck/checker/terms/note.hpp>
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
  std::string on_loop{};  ///< see Replayed
  Replayed::Flaw flaw = Replayed::other;
};

using Result = std::variant<Open, Unbroken, Refuted, Unreplayed>;

/// The result for the threads of one role, or for the readers or the writers.
struct RoleFinding {
  std::string name;
  Result result{};
};

struct PropertyFinding {
  std::string property;
  Result result{};
  std::vector<RoleFinding> roles{};
  Notes notes{};
};

/// Returns the property's failed replay, or else that of some role. Null if every schedule has replayed.
inline const Unreplayed* unreplayed_in(const PropertyFinding& finding) {
  const auto* unreplayed = std::get_if<Unreplayed>(&finding.result);
  for (const RoleFinding& role : finding.roles)
    unreplayed = unreplayed != nullptr ? unreplayed : std::get_if<Unreplayed>(&role.result);
  return unreplayed;
}

using Replayer = std::function<Replayed(const Schedule&, const Charge&)>;

inline Result refuted_by(Replayed replayed) {
  if (replayed.trace) return Refuted{std::move(*replayed.trace)};
  return Unreplayed{std::move(replayed.departure), std::move(replayed.on_loop), replayed.flaw};
}

}  // namespace lockcheck::checker
