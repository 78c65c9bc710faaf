// The words in which properties are stated: where a thread stands, and what a step achieves.
#pragma once

#include <compare>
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
  began,      ///< left the remainder, or began another call that may wait
  entered,    ///< entered the critical section
  left,       ///< left the critical section
  released,   ///< ended a call of unlock
  succeeded,  ///< ended an operation of a program, or a call that gets more of a lock but enters no section
  gave_up,    ///< ended a call or an operation without success
  shared,     ///< the section entered or left is a reader's
  doorway,    ///< the protocol marked the end of its doorway here
  spurious,   ///< may happen anywhere, but only finitely often in a fair run
  backs_off,  ///< spurious, but the thread's only way on: a failed try within std::lock
  guessed,    ///< copied memory that was never set, for which only some values were tried
  remote,     ///< missed the cache (only in a search for cost)
  hurried,    ///< left a loop of pauses before its end, which was too far off to wait for
};

struct Events : Set<Event> {
  using Set::add;
  using Set::Set;

  std::uint8_t section = 0;  ///< the one that is entered or left

  constexpr void add(Events other) {
    Set::add(other);
    section |= other.section;  // a step passes at most one
  }
  [[nodiscard]] constexpr std::uint32_t bits() const { return Set::bits() | std::uint32_t{section} << 16U; }
  constexpr bool operator==(const Events&) const = default;
};

/// The events that end a call of lock or unlock, or an operation.
inline constexpr Events kEndsCall{Event::entered, Event::released, Event::succeeded, Event::gave_up};

/// How a thread holds a lock, from the weakest to the strongest.
enum class Mode : std::uint8_t {
  none,
  optimistic,  ///< it keeps nobody out, and must validate what it has read
  shared,
  upgrade,  ///< it lets readers in, but no other such holder
  exclusive
};

inline constexpr int kMostSections = 32;

/// The critical sections that a thread is in, one bit each.
struct Holdings {
  std::uint32_t shared = 0;
  std::uint32_t upgrade = 0;
  std::uint32_t exclusive = 0;
  bool has_torn_pair = false;  ///< the lock has accepted a read that overlapped a write

  constexpr void add(int section, Mode mode) {
    if (mode >= Mode::shared)
      (mode == Mode::shared ? shared : mode == Mode::upgrade ? upgrade : exclusive) |= 1U << unsigned(section);
  }
  constexpr void remove(int section) {
    for (std::uint32_t* const sections : {&shared, &upgrade, &exclusive}) *sections &= ~(1U << unsigned(section));
  }
  [[nodiscard]] constexpr std::uint32_t all() const { return shared | upgrade | exclusive; }
  [[nodiscard]] constexpr Mode mode_in(int section) const {
    const std::uint32_t bit = 1U << unsigned(section);
    return (exclusive & bit) != 0 ? Mode::exclusive
           : (upgrade & bit) != 0 ? Mode::upgrade
           : (shared & bit) != 0  ? Mode::shared
                                  : Mode::none;
  }
  auto operator<=>(const Holdings&) const = default;
};

/// Where a thread stands towards the critical sections.
struct Stance {
  Phase phase = Phase::remainder;
  bool shared = false;       ///< the current call or section is a reader's
  std::uint8_t section = 0;  ///< that the current call is for
  Holdings holdings{};

  auto operator<=>(const Stance&) const = default;
};

}  // namespace lockcheck
