// What is noteworthy about a state, or about a step from it, as a set of bits.
#pragma once

#include <cstdint>
#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

using Findings = std::uint64_t;

namespace finding {

inline constexpr Findings kConflict = 1U << 0U;
inline constexpr Findings kFailure = 1U << 1U;
inline constexpr Findings kBreakdown = 1U << 2U;
inline constexpr Findings kRace = 1U << 3U;
inline constexpr Findings kVariableRace = 1U << 4U;  ///< a race on a variable, not just between sections
inline constexpr Findings kDiscovery = 1U << 5U;
inline constexpr Findings kAllFinished = 1U << 6U;
inline constexpr Findings kSomeoneInside = 1U << 7U;
inline constexpr Findings kAssumed = 1U << 8U;   ///< see Node::is_assumed
inline constexpr Findings kGuessed = 1U << 9U;   ///< see Event::guessed
inline constexpr Findings kHurried = 1U << 10U;  ///< see Event::hurried
inline constexpr Findings kQueueJump = 1U << 11U;
inline constexpr Findings kSomeFinished = 1U << 12U;

inline constexpr int kFirstCut = 64 - kMaxInvariants - kMaxBounds;
inline constexpr Findings kAnyCut = ((Findings{1} << unsigned(kMaxBounds)) - 1) << unsigned(kFirstCut);

constexpr Findings cut(int bound) { return Findings{1} << unsigned(kFirstCut + bound); }
constexpr Findings broken(int invariant) { return Findings{1} << unsigned(kFirstCut + kMaxBounds + invariant); }

inline Findings of(const Node& node) {
  switch (node.action.kind) {
    case Kind::failure:
      return kFailure;
    case Kind::breakdown:
      return kBreakdown;
    case Kind::cut:
      return cut(node.action.count);
    case Kind::unexplored:
      return kDiscovery;
    default:
      return (node.standing.holdings.all() != 0 ? kSomeoneInside : 0) |
             (node.standing.holdings.has_torn_pair ? kConflict : 0) | (node.is_assumed ? kAssumed : 0) |
             (node.standing.phase == Phase::finished ? kSomeFinished : 0);
  }
}

constexpr Findings of(const Edge& edge) {
  switch (edge.fate) {
    case Fate::deferred:
    case Fate::new_value:
      return kDiscovery;
    case Fate::cut:
      return cut(kValuesBound);
    default:
      return (edge.events.has(Event::guessed) ? kGuessed : 0) | (edge.events.has(Event::hurried) ? kHurried : 0);
  }
}

}  // namespace finding
}  // namespace lockcheck::checker
