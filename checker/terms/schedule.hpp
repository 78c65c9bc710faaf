// A run, as a sequence of choices. It does not refer to automata, so it can be followed on the user's own code.
#pragma once

#include <array>
#include <cstdint>
#include <lockcheck/checker/terms/action.hpp>
#include <optional>
#include <string_view>
#include <vector>

namespace lockcheck::checker {

enum class TurnKind : std::uint8_t {
  step,
  drain,  ///< the thread's oldest buffered store to `location` reaches memory
  crash,
  begin,  ///< a slow store begins. The thread's next step ends it.
  order,  ///< under `regular`, the store takes effect
};
inline constexpr std::array<std::string_view, 5> kTurnKindNames{"step", "drain", "crash", "begin", "order"};

struct Turn {
  TurnKind kind = TurnKind::step;
  std::uint8_t thread = 0;
  std::uint8_t alternative = 0;
  /// Under `c++`: how many stores are newer, in modification order, than the one read or made.
  std::uint8_t age = 0;
  bool ends_doorway = false;
  bool has_overlap = false;  ///< the access overlaps another thread's slow store
  LocationId location = kNowhere;
  Value overlap_value = 0;  ///< with an overlap, the value read or left in the register
  ThreadSet woken = 0;      ///< the sleepers that a wake picks

  bool operator==(const Turn&) const = default;
};

/// A stretch of turns that is written once, and runs several times in a row.
struct Repeat {
  std::size_t from = 0;
  std::size_t length = 0;
  std::uint64_t times = 0;

  bool operator==(const Repeat&) const = default;
};

struct Schedule {
  std::vector<Turn> turns;
  std::optional<std::size_t> loop_from;
  std::vector<Repeat> repeats{};  ///< in order; none overlaps another, or the start of the loop
};

}  // namespace lockcheck::checker
