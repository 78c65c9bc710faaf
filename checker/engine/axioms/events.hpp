// A run as the literature on memory models sees it: events, with program order, reads-from and modification order.
//
// This folder is the second opinion on the machines. It shares no code with them, and they may not include it.
#pragma once

#include <array>
#include <lockcheck/checker/terms/action.hpp>
#include <lockcheck/protocols/vocabulary/traits.hpp>
#include <optional>
#include <vector>

namespace lockcheck::checker {

struct MemoryEvent {
  enum class Role : std::uint8_t {
    access,
    fence,
    wake,        ///< of sleepers on `location`
    section,     ///< entering or leaving the critical section, which is a plain access for races alone
    slow_store,  ///< under `safe` and `regular`, a store begins. Its access ends it.
  };
  static constexpr int kNoEvent = -1;

  Role role = Role::access;
  int thread = 0;
  int step = 0;                    ///< of the trace, counted from 1
  Action action{};                 ///< the action that the event belongs to
  LocationId location = kNowhere;  ///< for a section, that less its number
  Order order = Order::relaxed;
  /// Places in the location's modification order, where the initial value has place 0.
  std::optional<std::size_t> read{};
  std::optional<std::size_t> written{};
  int source = kNoEvent;    ///< the event whose store it reads, unless that is the initial value
  bool is_pending = false;  ///< a store that is still in its buffer when the run ends
  bool wakes_anybody = false;
  bool is_entry = false;           ///< of a section
  std::optional<Value> overlap{};  ///< the value of a slow store, or one that an access gets by overlapping it
};

/// The events in the order of the run, which is program order for each thread. Some may be missing, since removing
/// events keeps an execution consistent.
using MemoryEvents = std::vector<MemoryEvent>;

}  // namespace lockcheck::checker
