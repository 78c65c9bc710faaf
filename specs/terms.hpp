// The words in which properties are stated: where a thread stands, and what a step achieves.
#pragma once

#include <cstdint>
#include <initializer_list>

namespace lockcheck {

/// A set of the enumerators of a small enum.
template <class Enum>
class Set {
 public:
  constexpr Set() = default;
  constexpr Set(std::initializer_list<Enum> members) {
    for (const Enum member : members) add(member);
  }

  constexpr void add(Enum member) { bits_ |= bit(member); }
  constexpr void add(Set other) { bits_ |= other.bits_; }
  [[nodiscard]] constexpr bool has(Enum member) const { return (bits_ & bit(member)) != 0; }
  [[nodiscard]] constexpr bool meets(Set other) const { return (bits_ & other.bits_) != 0; }
  [[nodiscard]] constexpr bool empty() const { return bits_ == 0; }
  [[nodiscard]] constexpr std::uint16_t bits() const { return bits_; }
  constexpr bool operator==(const Set&) const = default;

 private:
  static constexpr std::uint16_t bit(Enum member) { return static_cast<std::uint16_t>(1U << unsigned(member)); }

  std::uint16_t bits_ = 0;
};

/// A lock's client cycles through the first four. A program's thread is in an operation, or at rest.
enum class Phase : std::uint8_t { remainder, lock, critical, unlock, operation, finished, crashed };

constexpr bool at_rest(Phase phase) {
  return phase == Phase::remainder || phase == Phase::finished || phase == Phase::crashed;
}

/// What a step achieves, or what is special about it.
enum class Event : std::uint8_t {
  began,      ///< left the remainder
  entered,    ///< entered the critical section
  left,       ///< left the critical section
  released,   ///< ended a call of unlock
  succeeded,  ///< ended an operation of a program
  gave_up,    ///< ended a call or an operation without success
  shared,     ///< the section entered or left is a reader's
  doorway,    ///< the protocol marked the end of its doorway here
  spurious,   ///< may happen anywhere, but only finitely often in a fair run
  backs_off,  ///< spurious, but the thread's only way on: a failed try within std::lock
  guessed,    ///< copied memory that was never set, for which only some values were tried
  remote,     ///< missed the cache (only in a search for cost)
  hurried,    ///< left a loop of pauses before its end, which was too far off to wait for
};

using Events = Set<Event>;

/// The events that end a call of lock or unlock, or an operation.
inline constexpr Events kEndsCall{Event::entered, Event::released, Event::succeeded, Event::gave_up};

}  // namespace lockcheck
