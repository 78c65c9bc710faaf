// A shared variable under the checker: each operation asks the host what it reads, and tells it what it wrote.
#pragma once

#include <lockcheck/checker/front/classes/operations.hpp>
#include <lockcheck/checker/front/classes/value_text.hpp>
#include <lockcheck/protocols/vocabulary/traits.hpp>

namespace lockcheck::checker {

template <class T>
class Cell {
  using StdOrder = std::memory_order;

 public:
  template <class Env>
  Cell(Env& env, const std::string& name, T initial)
      : host_(env.host()),
        cell_(host_, host_.declare({env.full_name(name), to_value(initial), sizeof(T), value_text<T>})) {}

  T load(StdOrder order, Site site) { return from_value<T>(cell_.load(order_of(order), site)); }
  void store(T value, StdOrder order, Site site) { cell_.store(to_value(value), order_of(order), site); }
  T load_plain(Site site) { return from_value<T>(cell_.load(Order::plain, site)); }
  void store_plain(T value, Site site) { cell_.store(to_value(value), Order::plain, site); }

  T exchange(T value, StdOrder order, Site site) {
    return from_value<T>(cell_.modify("exchange", order_of(order), site, [&](Value) { return to_value(value); }));
  }

  bool compare_exchange(T& expected, T desired, bool weak, StdOrder success, StdOrder failure, Site site) {
    Value seen = to_value(expected);
    const bool swapped =
        cell_.compare_exchange(seen, to_value(desired), weak, order_of(success), order_of(failure), site);
    expected = from_value<T>(seen);
    return swapped;
  }

  T fetch(detail::Arithmetic operation, T operand, StdOrder order, Site site) {
    const auto change = [&](Value old) { return to_value(from_value<T>(compute(operation, old, to_value(operand)))); };
    return from_value<T>(cell_.modify(kArithmeticVerbs[std::size_t(operation)], order_of(order), site, change));
  }

  T increment_modulo(T mask, StdOrder order, Site site) {
    return T(cell_.modify("increment", order_of(order), site, [&](Value old) { return (old + 1) & mask; }));
  }

  void wait(T old, StdOrder order, Site site) {
    struct {
    } nothing;
    repeat(host_, nothing, site, [&] {
      if (cell_.load(order_of(order), site) != to_value(old)) return true;
      cell_.atomic_wait(to_value(old), site);
      return false;
    });
  }

  void notify(bool all, Site site) { cell_.notify(all, site); }
  bool futex_wait(T expected, Timeout timeout, Site site) {
    return cell_.futex_wait(to_value(expected), timeout.has_value(), site) != Operations::kExpired;
  }
  void futex_wake(int count, Site site) { cell_.futex_wake(count, site); }

 private:
  Host& host_;
  Operations cell_;
};

}  // namespace lockcheck::checker
