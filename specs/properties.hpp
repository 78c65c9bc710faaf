// What "correct" means. Each property is a declaration; checker/engine/decide/ decides it.
#pragma once

#include <array>
#include <lockcheck/specs/terms.hpp>
#include <span>
#include <string_view>

namespace lockcheck::specs {

/// Something that a single state, or a single step from it, shows to be wrong.
enum class Mishap : std::uint8_t { none, conflict, race, failed_assertion, queue_jump };

/// A way to make no progress: a fair run in which, from some point on, one thread stays in `phases`...
struct Stall {
  Set<Phase> phases;
  Events without{};           ///< ...and no thread achieves any of these.
  bool across_calls = false;  ///< Whether that thread may meanwhile give up and try again.
};

struct Property {
  std::string_view name;
  Mishap never = Mishap::none;
  std::span<const Stall> never_stalls{};
  Events bounded_while_waiting{};  ///< Other threads achieve these a bounded number of times per wait.
  bool is_by_default = true;       ///< or else only when it is asked for
};

/// How many threads are in one section, in each mode.
struct Crowd {
  int exclusive = 0;
  int upgrade = 0;
  int shared = 0;

  constexpr void add(Mode mode) {
    exclusive += mode == Mode::exclusive ? 1 : 0;
    upgrade += mode == Mode::upgrade ? 1 : 0;
    shared += mode == Mode::shared ? 1 : 0;
  }

  /// Readers may share, also with one upgradeable holder. Otherwise at most `admitted` threads are inside.
  [[nodiscard]] constexpr bool is_conflict(int admitted) const {
    return exclusive > admitted || upgrade > 1 || (exclusive > 0 && upgrade + shared > 0);
  }
};

inline constexpr std::array kDeadlocks{
    Stall{.phases = {Phase::lock}, .without = {Event::entered}},
    Stall{.phases = {Phase::unlock}, .without = {Event::released}},
    Stall{.phases = {Phase::operation, Phase::remainder}, .without = {Event::succeeded}, .across_calls = true},
};
inline constexpr std::array kStarvation{Stall{.phases = {Phase::lock, Phase::unlock, Phase::operation}}};

/// A program with a main() has to end, or to keep passing the marks for progress or for a section. Only main is
/// watched.
inline constexpr std::array kEndlessMain{Stall{.phases = {Phase::operation, Phase::lock, Phase::critical},
                                               .without = {Event::succeeded, Event::entered},
                                               .across_calls = true}};
/// There only a thread that has marked its wish to enter can starve.
inline constexpr std::array kStarvationInMain{Stall{.phases = {Phase::lock}, .across_calls = true}};

inline constexpr Property kMutualExclusion{.name = "mutual-exclusion", .never = Mishap::conflict};
inline constexpr Property kDeadlockFreedom{.name = "deadlock-freedom", .never_stalls = kDeadlocks};
inline constexpr Property kStarvationFreedom{.name = "starvation-freedom", .never_stalls = kStarvation};
inline constexpr Property kBoundedWaiting{.name = "bounded-waiting", .bounded_while_waiting = {Event::entered}};
inline constexpr Property kDataRaceFreedom{.name = "data-race-freedom", .never = Mishap::race};
inline constexpr Property kAssertions{.name = "assertions", .never = Mishap::failed_assertion};
inline constexpr Property kFirstComeFirstServed{
    .name = "first-come-first-served", .never = Mishap::queue_jump, .is_by_default = false};

/// These count from the end of a doorway. So they are for locks, and need one order of all events.
constexpr bool is_about_arrival(std::string_view property) {
  return property == kBoundedWaiting.name || property == kFirstComeFirstServed.name;
}

/// A lock that fails only these is safe to use, though a thread may be passed over.
constexpr bool is_about_fairness(std::string_view property) {
  return property == kStarvationFreedom.name || is_about_arrival(property);
}

/// In the order of the report.
inline constexpr std::array kProperties{kMutualExclusion,      kDeadlockFreedom, kStarvationFreedom, kBoundedWaiting,
                                        kFirstComeFirstServed, kDataRaceFreedom, kAssertions};

}  // namespace lockcheck::specs
