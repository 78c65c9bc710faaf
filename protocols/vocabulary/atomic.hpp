// Named shared variables: Atomic, Plain and Counter.
#pragma once

#include <bit>
#include <cstddef>
#include <lockcheck/protocols/vocabulary/access.hpp>
#include <string>
#include <type_traits>

namespace lockcheck {

template <class T>
concept Storable = !std::is_pointer_v<T> && std::has_unique_object_representations_v<T> && sizeof(T) <= 8 &&
                   std::has_single_bit(sizeof(T));

template <class T>
concept Countable = std::is_integral_v<T> && !std::is_same_v<T, bool>;

/// std::atomic<T> with a name. T is a bool, an integer, an enum, a Link or a small struct without padding.
template <class Env, class T, std::size_t Alignment = Env::kApart>
class alignas(Alignment) Atomic {
  static_assert(Storable<T>, "a shared value has 1, 2, 4 or 8 bytes and no padding; for a pointer, use a Link");
  using Order = std::memory_order;
  using Operand = detail::Sited<T>;
  using Arithmetic = detail::Arithmetic;

 public:
  Atomic(Env& env, const std::string& name, T initial = T{}) : cell_(env, name, initial) {}

  T load(Order order = seq_cst, Site site = Site{}) { return cell_.load(order, site); }
  void store(T value, Order order = seq_cst, Site site = Site{}) { cell_.store(value, order, site); }
  T exchange(T value, Order order = seq_cst, Site site = Site{}) { return cell_.exchange(value, order, site); }

  bool compare_exchange_strong(T& expected, T desired, Order success, Order failure, Site site = Site{}) {
    return cell_.compare_exchange(expected, desired, false, success, failure, site);
  }
  bool compare_exchange_strong(T& expected, T desired, Order order = seq_cst, Site site = Site{}) {
    return compare_exchange_strong(expected, desired, order, detail::failure_order_of(order), site);
  }
  bool compare_exchange_weak(T& expected, T desired, Order success, Order failure, Site site = Site{}) {
    return cell_.compare_exchange(expected, desired, true, success, failure, site);
  }
  bool compare_exchange_weak(T& expected, T desired, Order order = seq_cst, Site site = Site{}) {
    return compare_exchange_weak(expected, desired, order, detail::failure_order_of(order), site);
  }

  T fetch_add(T operand, Order order = seq_cst, Site site = Site{}) requires Countable<T> {
    return cell_.fetch(Arithmetic::add, operand, order, site);
  }
  T fetch_sub(T operand, Order order = seq_cst, Site site = Site{}) requires Countable<T> {
    return cell_.fetch(Arithmetic::subtract, operand, order, site);
  }
  T fetch_and(T operand, Order order = seq_cst, Site site = Site{}) requires Countable<T> {
    return cell_.fetch(Arithmetic::bit_and, operand, order, site);
  }
  T fetch_or(T operand, Order order = seq_cst, Site site = Site{}) requires Countable<T> {
    return cell_.fetch(Arithmetic::bit_or, operand, order, site);
  }
  T fetch_xor(T operand, Order order = seq_cst, Site site = Site{}) requires Countable<T> {
    return cell_.fetch(Arithmetic::bit_xor, operand, order, site);
  }

  // As on std::atomic_flag.
  bool test_and_set(Order order = seq_cst, Site site = Site{}) requires std::is_same_v<T, bool> {
    return exchange(true, order, site);
  }
  void clear(Order order = seq_cst, Site site = Site{}) requires std::is_same_v<T, bool> { store(false, order, site); }

  /// Sleeps until the value differs from `old` and a notify, or a spurious wake-up, lets the thread see that.
  void wait(T old, Order order = seq_cst, Site site = Site{}) { cell_.wait(old, order, site); }
  void notify_one(Site site = Site{}) { cell_.notify(false, site); }
  void notify_all(Site site = Site{}) { cell_.notify(true, site); }

  /// Sleeps if the value is `expected`, in one step. May wake spuriously. False if the timeout fired.
  bool futex_wait(T expected, Timeout timeout = {}, Site site = Site{}) requires(sizeof(T) == 4) {
    return cell_.futex_wait(expected, timeout, site);
  }
  /// Wakes up to `count` sleepers, any of them.
  void futex_wake(int count = 1, Site site = Site{}) requires(sizeof(T) == 4) { cell_.futex_wake(count, site); }

  // The operators of std::atomic. Those without an operand cannot know their line, so a trace shows none.
  operator T() { return load(seq_cst, kNoLine); }
  T operator=(Operand operand) {  // NOLINT(misc-unconventional-assign-operator): as std::atomic
    store(operand.value, seq_cst, operand.site);
    return operand.value;
  }
  T operator+=(Operand by) { return wrapping_sum(fetch_add(by.value, seq_cst, by.site), by.value); }
  T operator-=(Operand by) { return wrapping_sum(fetch_sub(by.value, seq_cst, by.site), 0 - std::uint64_t(by.value)); }
  T operator&=(Operand by) { return T(fetch_and(by.value, seq_cst, by.site) & by.value); }
  T operator|=(Operand by) { return T(fetch_or(by.value, seq_cst, by.site) | by.value); }
  T operator^=(Operand by) { return T(fetch_xor(by.value, seq_cst, by.site) ^ by.value); }
  T operator++() { return *this += Operand{1, kNoLine}; }
  T operator--() { return *this -= Operand{1, kNoLine}; }
  T operator++(int) { return fetch_add(1, seq_cst, kNoLine); }
  T operator--(int) { return fetch_sub(1, seq_cst, kNoLine); }

 private:
  static constexpr Site kNoLine{"", 0};
  static T wrapping_sum(T left, std::uint64_t right) { return T(std::uint64_t(left) + right); }

  typename Env::template Cell<T> cell_;
};

/// An Atomic with no cache line of its own, for the members of a node that are used together.
template <class Env, class T>
using AtomicField = Atomic<Env, T, alignof(std::max_align_t)>;

/// A shared variable that is not atomic. Each load and store is a step; under `c++`, unordered ones are a data race.
template <class Env, class T>
class alignas(Env::kApart) Plain {
  static_assert(Storable<T>, "a shared value has 1, 2, 4 or 8 bytes and no padding; for a pointer, use a Link");

 public:
  Plain(Env& env, const std::string& name, T initial = T{}) : cell_(env, name, initial) {}

  T load(Site site = Site{}) { return cell_.load_plain(site); }
  void store(T value, Site site = Site{}) { cell_.store_plain(value, site); }

  /// A load and then a store, as `+=` would be. Returns the sum.
  T add(T amount, Site site = Site{}) requires Countable<T> {
    const T sum = T(load(site) + amount);
    store(sum, site);
    return sum;
  }

 private:
  typename Env::template Cell<T> cell_;
};

/// A counter modulo a power of two: a few bits in the checker, and a masked fetch_add natively.
template <class Env>
class Counter {
 public:
  /// The modulus is the least power of two that is at least `at_least`.
  Counter(Env& env, const std::string& name, int at_least)
      : mask_(std::bit_ceil(unsigned(at_least < 1 ? 1 : at_least)) - 1), cell_(env, name, 0) {}

  [[nodiscard]] int modulus() const { return int(mask_ + 1); }
  [[nodiscard]] int after(int value) const { return int(unsigned(value + 1) & mask_); }

  int load(std::memory_order order = seq_cst, Site site = Site{}) { return int(cell_.load(order, site) & mask_); }
  void store(int value, std::memory_order order = seq_cst, Site site = Site{}) {
    cell_.store(unsigned(value) & mask_, order, site);
  }
  int fetch_increment(std::memory_order order = seq_cst, Site site = Site{}) {
    return int(cell_.increment_modulo(mask_, order, site));
  }

 private:
  unsigned mask_;
  alignas(Env::kApart) typename Env::template Cell<unsigned> cell_;  // or reading the mask would share its line
};

}  // namespace lockcheck
