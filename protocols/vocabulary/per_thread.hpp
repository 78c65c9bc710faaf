// A local variable that lasts across calls.
#pragma once

#include <lockcheck/protocols/vocabulary/access.hpp>
#include <type_traits>

namespace lockcheck {

/// One T for each thread, which only that thread may touch. Using it is no step.
template <class Env, class T>
class PerThread {
  static_assert(std::is_trivially_copyable_v<T>, "the checker copies a thread's locals as bytes");

 public:
  explicit PerThread(Env& env, T initial = T{}) : slots_(env, [initial](int) { return initial; }) {}

  template <class Initial>
  requires std::is_invocable_r_v<T, Initial, int> PerThread(Env& env, Initial initial_of_thread)
      : slots_(env, initial_of_thread) {}

  T& operator[](detail::Sited<int> me) { return slots_.of(me.value, me.site); }

 private:
  typename Env::template Slots<T> slots_;
};

}  // namespace lockcheck
