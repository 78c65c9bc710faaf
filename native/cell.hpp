// A shared variable on real hardware: a std::atomic.
#pragma once

#include <atomic>
#include <bit>
#include <lockcheck/native/futex.hpp>
#include <lockcheck/protocols/vocabulary/access.hpp>
#include <lockcheck/protocols/vocabulary/environment.hpp>
#include <string>

namespace lockcheck::native::detail {

template <class T>
class Cell {
  using Order = std::memory_order;
  using Arithmetic = lockcheck::detail::Arithmetic;
  /// AMD's processors forward a store to an exchange much faster if it is a whole word.
  using Stored = std::conditional_t<std::is_same_v<T, bool>, std::uint32_t, T>;

 public:
  Cell(lockcheck::detail::Environment& /*env*/, const std::string& /*name*/, T initial) : value_(initial) {}

  T load(Order order, Site /*site*/) { return value_.load(order); }
  void store(T value, Order order, Site /*site*/) { value_.store(value, order); }
  T exchange(T value, Order order, Site /*site*/) { return value_.exchange(value, order); }

  // Relaxed accesses compile to plain ones, and keep a racy protocol's behaviour defined.
  T load_plain(Site /*site*/) { return value_.load(relaxed); }
  void store_plain(T value, Site /*site*/) { value_.store(value, relaxed); }

  bool compare_exchange(T& expected, T desired, bool weak, Order success, Order failure, Site /*site*/) {
    Stored seen = expected;
    const bool has_swapped = weak ? value_.compare_exchange_weak(seen, desired, success, failure)
                                  : value_.compare_exchange_strong(seen, desired, success, failure);
    expected = seen;
    return has_swapped;
  }

  T fetch(Arithmetic operation, T operand, Order order, Site /*site*/) {
    switch (operation) {
      case Arithmetic::add:
        return value_.fetch_add(operand, order);
      case Arithmetic::subtract:
        return value_.fetch_sub(operand, order);
      case Arithmetic::bit_and:
        return value_.fetch_and(operand, order);
      case Arithmetic::bit_or:
        return value_.fetch_or(operand, order);
      case Arithmetic::bit_xor:
        break;
    }
    return value_.fetch_xor(operand, order);
  }

  /// The word wraps at 2^32, which every power of two divides.
  T increment_modulo(T mask, Order order, Site /*site*/) { return value_.fetch_add(1, order) & mask; }

  void wait(T old, Order order, Site /*site*/) { value_.wait(old, order); }

  void notify(bool all, Site /*site*/) {
    // The checker takes a wake for a full fence, but the library may skip the system call that would be one.
    std::atomic_thread_fence(seq_cst);
    all ? value_.notify_all() : value_.notify_one();
  }

  bool futex_wait(T expected, Timeout timeout, Site /*site*/) {
    return detail::futex_wait(&value_, std::bit_cast<std::uint32_t>(expected), timeout);
  }
  void futex_wake(int count, Site /*site*/) { detail::futex_wake(&value_, count); }

 private:
  std::atomic<Stored> value_;
};

}  // namespace lockcheck::native::detail
