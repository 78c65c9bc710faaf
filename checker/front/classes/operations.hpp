// What each operation on a location means, whatever its type and whichever front end meets it.
#pragma once

#include <array>
#include <lockcheck/checker/front/classes/host.hpp>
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

inline constexpr const char* kIsInterrupted = "a signal interrupts it";

/// Stands asleep on `place`. False if the timeout fired.
inline bool sleep_on(Stepper& host, LocationId place, bool timed, Site site, WaitKey key = {}) {
  const Action asleep{.kind = Kind::sleep, .location = place, .may_block = true, .alternatives = kWakings, .key = key};
  const int waking = host.perform(asleep, {"sleep", site}).alternative;
  if (waking == kSpuriously) host.remark("wakes spuriously", true);
  if (waking == kTimedOut) timed ? host.remark("times out", false) : host.refuse();
  return waking != kTimedOut;
}

/// A location, or some of its bytes: ordinary C++ may reach one word with accesses of two widths.
class Operations {
 public:
  enum WaitEnd { kAwoke, kValueDiffered, kExpired, kInterrupted };

  Operations(Stepper& host, LocationId id, int first_byte = 0, int bytes = sizeof(Value), bool is_part = false)
      : host_(host),
        id_(id),
        first_byte_(first_byte),
        shift_(8 * (first_byte % 8)),
        mask_(~Value{0} >> (64 - 8 * bytes)),
        is_part_(is_part) {}

  /// Makes each read-modify-write a full barrier, as a locked instruction and a __sync builtin are.
  Operations& as_barrier(bool barrier = true) {
    is_barrier_ = barrier;
    return *this;
  }

  /// Lets a signal end an update that has to wait, or a futex wait.
  void allow_interruption(bool is_allowed) { may_be_interrupted_ = is_allowed; }
  [[nodiscard]] bool was_interrupted() const { return was_interrupted_; }
  /// Makes an update neither a fence nor, if the thread alone uses the gate, a step.
  Operations& as_bookkeeping() {
    is_bookkeeping_ = true;
    return *this;
  }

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
    const Value whole = begin_modify(verb, order, site);
    write(whole, change(part_of(whole)));
    return part_of(whole);
  }

  /// The two halves of `modify`, for a change that the processor makes in between. The first returns the whole word.
  Value begin_modify(const char* verb, Order order, Site site) {
    return host_.perform({Kind::modify, id_, order, Order::relaxed, is_barrier_, is_barrier_}, {verb, site}).value;
  }
  void write(Value whole, Value part) {
    host_.wrote((is_part_ ? whole & ~(mask_ << shift_) : 0) | ((part & mask_) << shift_));
  }
  [[nodiscard]] Value part_of(Value whole) const { return (whole >> shift_) & mask_; }

  bool compare_exchange(Value& expected, Value desired, bool weak, Order success, Order failure, Site site) {
    if (failure == Order::release || failure == Order::acq_rel) {
      host_.warn("the failure order of a compare-and-swap cannot be release or acq_rel, so it was weakened", site);
      failure = failure == Order::release ? Order::relaxed : Order::acquire;
    }
    const Action action{.kind = Kind::modify,
                        .location = id_,
                        .order = success,
                        .failure_order = failure,
                        .fenced = is_barrier_,
                        .fenced_after = is_barrier_,
                        .may_fail = true,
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

  /// Updates a gate. Returns the word that `change` accepted, or nothing after a timeout or a signal. An acquire or a
  /// release that leaves the word unchanged has failed, and orders nothing.
  template <class Change>
  std::optional<std::uint32_t> update(const detail::Update& how, Change change, Order order = Order::acq_rel,
                                      bool is_posted = false) {
    const Action action{.kind = Kind::update,
                        .location = id_,
                        .order = order,
                        .may_block = how.may_block,
                        .is_posted = is_posted,
                        .is_bookkeeping = is_bookkeeping_,
                        .alternatives = 1 + (how.timeout ? 1 : 0) + (may_be_interrupted_ ? 1 : 0)};
    const Reply reply = host_.perform(action, {how.verb, how.site, how.hold});
    const auto word = std::uint32_t(part_of(reply.value));
    const detail::NewWord next = change(word);
    if (next.has_value() == (reply.alternative > 0)) host_.refuse();
    if (!next) {
      was_interrupted_ = may_be_interrupted_ && reply.alternative == action.alternatives - 1;
      host_.remark(was_interrupted_ ? kIsInterrupted : "times out", was_interrupted_);
      return std::nullopt;
    }
    if (how.hold == detail::Hold::none || *next != word) write(reply.value, *next);
    return word;
  }

  /// The sleeping half of std::atomic's wait, and its notify. Neither is a fence.
  void atomic_wait(Value old, Site site) { futex_wait(old, false, site, Channel::atomic_wait); }
  void notify(bool all, Site site) {
    const Action action{.kind = Kind::wake,
                        .location = id_,
                        .count = all ? kMostThreads : 1,
                        .key = key_for(Channel::atomic_wait, ~0U)};
    host_.perform(action, {all ? "notify_all" : "notify_one", site});
  }

  WaitEnd futex_wait(Value expected, bool timed, Site site, Channel channel = Channel::private_futex,
                     std::uint32_t bits = ~0U) {
    const bool is_futex = channel != Channel::atomic_wait;
    const WaitKey key = key_for(channel, bits);
    const Action compare{.kind = Kind::load,
                         .location = id_,
                         .fenced = is_futex,
                         .may_block = true,
                         .alternatives = may_be_interrupted_ ? 2 : 1,
                         .key = key};
    const Reply reply = host_.perform(compare, {is_futex ? "futex_wait" : "wait", site});
    const bool differs = part_of(reply.value) != (expected & mask_);
    if (reply.alternative == 1) {  // a later signal would look the same to every other thread
      differs ? host_.refuse() : host_.remark(kIsInterrupted, true);
      return kInterrupted;
    }
    if (differs) return kValueDiffered;
    const bool woken = sleep_on(host_, id_, timed, site, key);
    // The code after the wait may end a call. That has to happen in a step of this thread, not in one of its waker.
    host_.perform({.kind = Kind::local}, {"returns from the wait", site});
    return woken ? kAwoke : kExpired;
  }

  /// Returns how many it woke, as far as `most_counted`.
  int futex_wake(int count, Site site, int most_counted = 0, Channel channel = Channel::private_futex,
                 std::uint32_t bits = ~0U) {
    const int at_most = count < 0 ? 0 : count > kMostThreads ? kMostThreads : count;
    const Action action{.kind = Kind::wake,
                        .location = id_,
                        .fenced = true,
                        .alternatives = 1 + (most_counted < at_most ? most_counted : at_most),
                        .count = at_most,
                        .key = key_for(channel, bits)};
    return host_.perform(action, {"futex_wake", site}).alternative;
  }

 private:
  [[nodiscard]] WaitKey key_for(Channel channel, std::uint32_t bits) const {
    return {channel, std::uint8_t(first_byte_), bits};
  }

  Stepper& host_;
  LocationId id_;
  int first_byte_;
  int shift_;  ///< of a word of 16 bytes, the host shows the half in which the bytes lie
  Value mask_;
  bool is_part_;
  bool is_barrier_ = false;
  bool is_bookkeeping_ = false;
  bool may_be_interrupted_ = false;
  bool was_interrupted_ = false;
};

}  // namespace lockcheck::checker
