// What a thread is about to do, in the few terms that the checker's core knows.
#pragma once

#include <compare>
#include <cstdint>
#include <lockcheck/checker/terms/thread_set.hpp>
#include <lockcheck/protocols/vocabulary/access.hpp>
#include <lockcheck/specs/terms.hpp>
#include <string_view>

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
  // A thread takes no step from the kinds below.
  stop,        ///< finished or crashed
  failure,     ///< an assertion failed
  breakdown,   ///< the code crashed, or ran away
  cut,         ///< the bound numbered `count` ends the run here
  unexplored,  ///< extraction has not come this far yet
};

constexpr bool reads(Kind kind) { return kind == Kind::load || kind == Kind::modify || kind == Kind::update; }
constexpr bool touches_value(Kind kind) { return kind <= Kind::update; }
constexpr bool is_terminal(Kind kind) { return kind >= Kind::stop; }

/// The alternatives of Kind::sleep. Only another thread's wake takes kWoken, and that edge has no events.
enum Waking : int { kWoken, kSpuriously, kTimedOut, kWakings };

/// The ways to sleep on a location. A wake reaches only those who sleep in its own way, as in Linux and libstdc++.
enum class Channel : std::uint8_t { condition, atomic_wait, private_futex, shared_futex };

/// The key by which a wake matches its sleepers.
struct WaitKey {
  Channel channel = Channel::condition;
  std::uint8_t offset = 0;   ///< of the word within its location
  std::uint32_t bits = ~0U;  ///< a futex's bitset

  auto operator<=>(const WaitKey&) const = default;
};

struct Action {
  Kind kind = Kind::stop;
  LocationId location = kNowhere;
  Order order = Order::relaxed;
  Order failure_order = Order::relaxed;  ///< of a modify or an update that writes nothing
  bool fenced = false;                   ///< a seq_cst fence comes first, in the same step
  bool fenced_after = false;             ///< and another follows, which makes the access a full barrier
  bool may_block = false;
  bool is_posted = false;       ///< an update that x86 makes with one ordinary store
  bool may_fail = false;        ///< a compare-and-swap, even if no row that is known yet fails
  bool is_bookkeeping = false;  ///< an update of the checker's own: no fence, and no step if one thread alone makes it
  int alternatives = 1;         ///< how many outcomes there may be for one value read
  int count = 0;                ///< of a wake or a cut; see Kind
  WaitKey key{};                ///< of a sleep, a wake, or the load that decides whether to sleep

  auto operator<=>(const Action&) const = default;

  [[nodiscard]] constexpr bool is_futex_call() const { return key.channel >= Channel::private_futex && fenced; }
  /// The load of an atomic wait, or a notify.
  [[nodiscard]] constexpr bool is_atomic_wait(Kind part) const {
    return kind == part && key.channel == Channel::atomic_wait;
  }
  /// Whether it goes through the store buffer, under a model that has one.
  [[nodiscard]] constexpr bool is_buffered() const {
    return is_posted || (kind == Kind::store && order != Order::seq_cst);
  }
  /// Whether this wake can end the other action.
  [[nodiscard]] constexpr bool wakes(const Action& other) const {
    return other.kind == Kind::sleep && other.location == location && other.key.channel == key.channel &&
           other.key.offset == key.offset && (other.key.bits & key.bits) != 0;
  }
  /// The order with which it takes effect.
  [[nodiscard]] constexpr Order order_if(bool writes) const {
    return (kind == Kind::modify || kind == Kind::update) && !writes ? failure_order : order;
  }
};

struct Standing : Stance {
  bool interrupts_off = false;
  bool is_indivisible = false;   ///< the thread is in an atomic block, so no other thread may step
  std::uint64_t live_cells = 0;  ///< the shared locations on its stack whose frames have not ended, one bit each

  auto operator<=>(const Standing&) const = default;
};

/// The verbs of the steps at which a lock's client chooses what to do: between rounds, and while it holds the lock.
inline constexpr std::string_view kBeginsRound = "begins";
inline constexpr std::string_view kGoesOn = "leaves";
/// A choice of another primitive's client. The steps after it show what it was.
inline constexpr std::string_view kPicks = "picks";
/// The verbs of the actions for which only some results are tried.
inline constexpr std::string_view kReadsClock = "reads the clock";
inline constexpr std::string_view kDrawsSample = "draws random sample";
inline constexpr std::string_view kRunsOnProcessor = "runs on processor";
/// The alternatives of a reading of the clock.
enum ClockReading : int { kClockLeaps, kClockStands, kClockReadings };

/// Where an action comes from, for people. It has no part in any verdict.
struct Origin {
  const char* verb = "";
  Site site{"", 0};
  detail::Hold hold = detail::Hold::none;
  const char* state = "";
};

}  // namespace lockcheck::checker
