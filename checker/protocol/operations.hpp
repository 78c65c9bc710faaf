// What each operation on a location means, whatever its type and whichever front end meets it.
#pragma once

#include <array>
#include <lockcheck/checker/protocol/host.hpp>
#include <lockcheck/protocols/vocabulary/traits.hpp>

namespace lockcheck::checker {

constexpr Value compute(detail::Arithmetic operation, Value old, Value operand) {
  switch (operation) {
    case detail::Arithmetic::add:
      return old + operand;
    case detail::Arithmetic::subtract:
      return old - operand;
    case detail::Arithmetic::bit_and:
      return old & operand;
    case detail::Arithmetic::bit_or:
      return old | operand;
    case detail::Arithmetic::bit_xor:
      break;
  }
  return old ^ operand;
}

inline constexpr std::array kArithmeticVerbs{"fetch_add", "fetch_sub", "fetch_and", "fetch_or", "fetch_xor"};

/// Stands asleep on `place`. False if the timeout fired.
inline bool sleep_on(Stepper& host, LocationId place, bool timed, Site site) {
  const Action asleep{.kind = Kind::sleep, .location = place, .may_block = true, .alternatives = kWakings};
  const int waking = host.perform(asleep, {"sleep", site}).alternative;
  if (waking == kSpuriously) host.remark("wakes spuriously", true);
  if (waking == kTimedOut) timed ? host.remark("times out", false) : host.refuse();
  return waking != kTimedOut;
}

/// A location, or some of its bytes: ordinary C++ may reach one word with accesses of two widths.
class Operations {
 public:
  enum WaitEnd { kAwoke, kValueDiffered, kExpired };

  Operations(Stepper& host, LocationId id, int first_byte = 0, int bytes = sizeof(Value), bool is_part = false)
      : host_(host), id_(id), shift_(8 * first_byte), mask_(~Value{0} >> (64 - 8 * bytes)), is_part_(is_part) {}

  Value load(Order order, Site site) {
    if (order == Order::release || order == Order::acq_rel) host_.fail("a load cannot be release or acq_rel", site);
    return part_of(host_.perform({Kind::load, id_, order}, {"load", site}).value);
  }

  void store(Value value, Order order, Site site) {
    if (order == Order::acquire || order == Order::acq_rel) host_.fail("a store cannot be acquire or acq_rel", site);
    // A store to a part has to keep the rest, so it reads too.
    const Action action{is_part_ ? Kind::modify : Kind::store, id_, order};
    write(host_.perform(action, {is_part_ ? "store to part of" : "store", site}).value, value);
  }

  template <class Change>
  Value modify(const char* verb, Order order, Site site, Change change) {
    const Value whole = host_.perform({Kind::modify, id_, order}, {verb, site}).value;
    write(whole, change(part_of(whole)));
    return part_of(whole);
  }

  bool compare_exchange(Value& expected, Value desired, bool weak, Order success, Order failure, Site site) {
    if (failure == Order::release || failure == Order::acq_rel) {
      host_.fail("the failure order of a compare-and-swap cannot be release or acq_rel", site);
    }
    const Action action{.kind = Kind::modify,
                        .location = id_,
                        .order = success,
                        .failure_order = failure,
                        .alternatives = weak ? 2 : 1};
    const Reply reply = host_.perform(action, {"cas", site});
    const bool equal = part_of(reply.value) == (expected & mask_);
    expected = part_of(reply.value);
    if (reply.alternative == 1) {
      equal ? host_.remark("fails spuriously", true) : host_.refuse();
      return false;
    }
    equal ? write(reply.value, desired) : host_.remark("fails", false);
    return equal;
  }

  /// Of a gate. Returns the word that `change` accepted, or nothing after a timeout.
  template <class Change>
  std::optional<std::uint32_t> update(const detail::Update& how, Change change) {
    const Action action{.kind = Kind::update,
                        .location = id_,
                        .order = Order::acq_rel,
                        .may_block = how.may_block,
                        .alternatives = how.timeout ? 2 : 1};
    const Reply reply = host_.perform(action, {how.verb, how.site, how.hold});
    const detail::NewWord next = change(std::uint32_t(reply.value));
    const bool times_out = reply.alternative == 1;
    if (next.has_value() == times_out) host_.refuse();
    if (!next) {
      host_.remark("times out", false);
      return std::nullopt;
    }
    host_.wrote(*next);
    return std::uint32_t(reply.value);
  }

  /// The sleeping half of std::atomic's wait, and its notify.
  void atomic_wait(Value old, Site site) { futex_wait(old, false, site, true); }
  void notify(bool all, Site site) {
    host_.perform(
        {.kind = Kind::wake, .location = id_, .fenced = true, .count = all ? kMaxThreads : 1, .is_atomic_wait = true},
        {all ? "notify_all" : "notify_one", site});
  }

  WaitEnd futex_wait(Value expected, bool timed, Site site, bool is_atomic_wait = false) {
    const Action compare{
        .kind = Kind::load, .location = id_, .fenced = true, .may_block = true, .is_atomic_wait = is_atomic_wait};
    if (part_of(host_.perform(compare, {is_atomic_wait ? "wait" : "futex_wait", site}).value) != (expected & mask_))
      return kValueDiffered;
    const bool woken = sleep_on(host_, id_, timed, site);
    // What follows may end a call. That has to happen in a step of this thread, not in its waker's.
    host_.perform({.kind = Kind::local}, {"returns from the wait", site});
    return woken ? kAwoke : kExpired;
  }

  /// Returns how many it woke, as far as `most_counted`.
  int futex_wake(int count, Site site, int most_counted = 0) {
    const int at_most = count < 0 ? 0 : count > kMaxThreads ? kMaxThreads : count;
    const int counts = 1 + (most_counted < at_most ? most_counted : at_most);
    const Action action{.kind = Kind::wake, .location = id_, .fenced = true, .alternatives = counts, .count = at_most};
    return host_.perform(action, {"futex_wake", site}).alternative;
  }

 private:
  [[nodiscard]] Value part_of(Value whole) const { return (whole >> shift_) & mask_; }
  void write(Value whole, Value part) {
    host_.wrote((is_part_ ? whole & ~(mask_ << shift_) : 0) | ((part & mask_) << shift_));
  }

  Stepper& host_;
  LocationId id_;
  int shift_;
  Value mask_;
  bool is_part_;
};

}  // namespace lockcheck::checker
