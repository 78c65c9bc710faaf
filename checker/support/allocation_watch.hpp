// The limits, for code that builds large tables and knows nothing of a budget. While a watch lives, its thread's
// `operator new` checks the budget now and then, and so may throw LimitReached.
#pragma once

#include <cstddef>
#include <utility>

namespace lockcheck::checker {

class Budget;

class AllocationWatch {
 public:
  /// With no budget, it suspends the watch that is on.
  explicit AllocationWatch(const Budget* budget);
  AllocationWatch(const AllocationWatch&) = delete;
  AllocationWatch& operator=(const AllocationWatch&) = delete;
  ~AllocationWatch() { current() = outer_; }

  /// For the hooks of front/classes/heap_hooks.hpp.
  static void before_allocating(std::size_t bytes) {
    constexpr std::size_t kBytesPerCheck = std::size_t{1} << 20U;
    AllocationWatch* const watch = current();
    if (watch == nullptr || watch->budget_ == nullptr || (watch->unchecked_ += bytes) < kBytesPerCheck) return;
    watch->unchecked_ = 0;
    watch->check_(*watch->budget_, bytes);
  }

 private:
  static AllocationWatch*& current() {
    // NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): a C hook
    static thread_local AllocationWatch* watch = nullptr;
    return watch;
  }

  const Budget* budget_;
  void (*check_)(const Budget&, std::size_t);  ///< a plug-in has the hooks too, but cannot link to the checker
  AllocationWatch* outer_ = std::exchange(current(), this);
  std::size_t unchecked_ = 0;
};

}  // namespace lockcheck::checker
