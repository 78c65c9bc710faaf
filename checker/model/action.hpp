// What a thread is about to do, in the few terms that the checker's core knows.
#pragma once

#include <compare>
#include <cstdint>
#include <lockcheck/protocols/vocabulary/access.hpp>
#include <lockcheck/specs/terms.hpp>

namespace lockcheck::checker {

/// A location's bytes, zero-extended.
using Value = std::uint64_t;
using LocationId = int;
inline constexpr LocationId kNowhere = -1;

enum class Order : std::uint8_t { plain, relaxed, acquire, release, acq_rel, seq_cst };

constexpr bool acquires(Order order) { return order == Order::acquire || order >= Order::acq_rel; }
constexpr bool releases(Order order) { return order >= Order::release; }

constexpr Order order_of(std::memory_order order) {
  switch (order) {
    case std::memory_order_relaxed:
      return Order::relaxed;
    case std::memory_order_consume:  // compilers treat it as acquire
    case std::memory_order_acquire:
      return Order::acquire;
    case std::memory_order_release:
      return Order::release;
    case std::memory_order_acq_rel:
      return Order::acq_rel;
    default:
      return Order::seq_cst;
  }
}

enum class Kind : std::uint8_t {
  load,
  store,
  modify,  ///< a read-modify-write; if it writes nothing, it is a failed compare-and-swap
  update,  ///< a change to a gate: always of the latest value, and blocked where it has no outcome
  fence,
  sleep,  ///< the thread is asleep on `location`; see Waking
  wake,   ///< wakes up to `count` threads that sleep on `location`; the alternative is how many it woke
  local,  ///< touches nothing shared: leaving the remainder or the critical section, a free choice
  // A thread takes no step from the rest.
  stop,        ///< finished or crashed
  failure,     ///< an assertion failed
  breakdown,   ///< the code crashed, or ran away
  cut,         ///< the bound numbered `count` ends the run here
  unexplored,  ///< extraction has not come this far yet
};

constexpr bool reads(Kind kind) { return kind == Kind::load || kind == Kind::modify || kind == Kind::update; }
constexpr bool touches_value(Kind kind) { return kind <= Kind::update; }
constexpr bool is_terminal(Kind kind) { return kind >= Kind::stop; }

/// The alternatives of Kind::sleep. Only a waker takes the first, and it achieves no event.
enum Waking : int { kWoken, kSpuriously, kTimedOut, kWakings };

struct Action {
  Kind kind = Kind::stop;
  LocationId location = kNowhere;
  Order order = Order::relaxed;
  Order failure_order = Order::relaxed;
  bool fenced = false;  ///< a futex call: a seq_cst fence comes first, in the same step
  bool may_block = false;
  int alternatives = 1;         ///< how many outcomes there may be for one value read
  int count = 0;                ///< of a wake or a cut; see Kind
  bool is_atomic_wait = false;  ///< its fence only keeps wake-ups from being lost, and neither acquires nor releases

  auto operator<=>(const Action&) const = default;
};

/// How a fence, or the fence of a futex call, takes part in happens-before.
constexpr Order fence_order_of(const Action& action) {
  return !action.fenced ? action.order : action.is_atomic_wait ? Order::relaxed : Order::seq_cst;
}

struct Standing {
  Phase phase = Phase::remainder;
  bool shared = false;  ///< the current call or section is a reader's
  bool interrupts_off = false;
  int live_cells = 0;  ///< how many of the shared locations on its stack are in frames that have not ended

  auto operator<=>(const Standing&) const = default;
};

/// Where an action comes from, for people. It has no part in any verdict.
struct Origin {
  const char* verb = "";
  Site site{"", 0};
  detail::Hold hold = detail::Hold::none;
  const char* state = "";
};

}  // namespace lockcheck::checker
