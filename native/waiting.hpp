// The two primitives under every blocking object, on real hardware: a gate and a queue of sleepers.
#pragma once

#include <atomic>
#include <chrono>
#include <climits>
#include <lockcheck/native/cell.hpp>
#include <lockcheck/native/futex.hpp>
#include <optional>
#include <string>

namespace lockcheck::native::detail {

/// A word that changes only by atomic updates. An update that cannot go ahead sleeps until the word changes.
class alignas(kCacheLine) Gate {
  using Clock = std::chrono::steady_clock;

 public:
  Gate(lockcheck::detail::Environment& /*env*/, const std::string& /*name*/, std::uint32_t initial,
       lockcheck::detail::GateFormat /*format*/)
      : word_(initial) {}

  /// Returns the word that `change` accepted, or nothing after a timeout.
  template <class Change>
  std::optional<std::uint32_t> update(const lockcheck::detail::Update& how, Change change) {
    const Clock::time_point start = how.timeout ? Clock::now() : Clock::time_point{};
    std::uint32_t old = word_.load();
    for (;;) {
      if (const lockcheck::detail::NewWord next = change(old)) {
        if (!word_.compare_exchange_weak(old, *next)) continue;
        // Sleepers wait for different things, so all must look again. They count themselves before the kernel
        // compares the word, so either this load sees them or that comparison sees the update.
        if (*next != old && sleepers_.load() != 0) futex_wake(&word_, INT_MAX);
        return old;
      }
      const Timeout left = how.timeout ? Timeout{*how.timeout - (Clock::now() - start)} : Timeout{};
      if (left && left->count() <= 0) return std::nullopt;
      sleepers_.fetch_add(1);
      futex_wait(&word_, old, left);
      sleepers_.fetch_sub(1);
      old = word_.load();
    }
  }

 private:
  std::atomic<std::uint32_t> word_;
  std::atomic<std::uint32_t> sleepers_{0};
};

/// A place to sleep. A wake that finds nobody is lost, and a sleeper may wake for no reason.
class alignas(kCacheLine) Queue {
 public:
  Queue(lockcheck::detail::Environment& /*env*/, const std::string& /*name*/) {}

  /// No wake that comes after `last_step` is missed. False if the timeout fired.
  template <class Step>
  bool sleep_after(Step last_step, Timeout timeout, Site /*site*/) {
    const std::uint32_t seen = wakes_.load();
    last_step();
    return futex_wait(&wakes_, seen, timeout);
  }

  void wake(int count, const char* /*verb*/, Site /*site*/) {
    wakes_.fetch_add(1);
    futex_wake(&wakes_, count);
  }

 private:
  std::atomic<std::uint32_t> wakes_{0};
};

}  // namespace lockcheck::native::detail
