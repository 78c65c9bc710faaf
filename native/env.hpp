// The `Env` of real threads. It needs nothing of the checker.
#pragma once

#include <sched.h>

#include <array>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <lockcheck/native/cell.hpp>
#include <lockcheck/native/cores.hpp>
#include <lockcheck/native/waiting.hpp>
#include <lockcheck/protocols/vocabulary/environment.hpp>
#include <lockcheck/specs/terms.hpp>
#include <string>
#include <utility>
#include <vector>

namespace lockcheck::native {

class Env : public lockcheck::detail::Environment {
 public:
  template <class T>
  using Cell = detail::Cell<T>;
  using Gate = detail::Gate;
  using Queue = detail::Queue;
  /// The alignment that keeps one variable's traffic from disturbing another's.
  static constexpr std::size_t kApart = kCacheLine;

  /// Hears of a failed assertion before the process aborts.
  using FailureHandler = std::function<void(const std::string&)>;

  template <class T>
  class Slots {
   public:
    template <class Initial>
    Slots(Env& env, Initial initial) {
      for (int thread = 0; thread < env.threads(); ++thread) slots_[thread].value = initial(thread);
    }
    T& of(int me, Site /*site*/) { return slots_[me].value; }

   private:
    struct alignas(kCacheLine) Slot {
      T value{};
    };
    std::array<Slot, kMaxThreads> slots_{};
  };

  explicit Env(lockcheck::detail::Cast cast, FailureHandler on_failure = {})
      : Environment(std::move(cast)),
        patience_(threads() > int(usable_cores().size()) ? kCrowdedPatience : kPatience),
        on_failure_(std::move(on_failure)) {}

  static void fence(std::memory_order order = seq_cst, Site /*site*/ = Site{}) { std::atomic_thread_fence(order); }

  void check(bool condition, const char* message, Site site = Site{}) const {
    if (!condition) [[unlikely]] {
      fail(message, site);
    }
  }

  [[noreturn, gnu::cold, gnu::noinline]] void fail(const std::string& message, Site site = Site{}) const {
    const std::string report = std::string(site.file) + ":" + std::to_string(site.line) + ": " + message;
    if (on_failure_) on_failure_(report);
    std::fputs(("lockcheck: assertion failed at " + report + "\n").c_str(), stderr);
    std::abort();
  }

  /// Any number below `options`. The clock is random enough for that, and needs no state.
  static int choose(int options, Site /*site*/ = Site{}) {
    const auto ticks = std::uint64_t(std::chrono::steady_clock::now().time_since_epoch().count());
    return options < 2 ? 0 : int(((ticks * 0x9E3779B97F4A7C15ULL) >> 40U) % unsigned(options));
  }

  static void pause(int times = 1) {
    for (int turn = 0; turn < times; ++turn) {
#if defined(__x86_64__) || defined(__i386__)
      __builtin_ia32_pause();
#elif defined(__aarch64__)
      asm volatile("yield");
#endif
    }
  }

  static void work(Site /*site*/ = Site{}) { pause(); }
  static void doorway_done() {}
  void disable_interrupts(Site site = Site{}) const { fail("a user process cannot disable interrupts", site); }
  static void enable_interrupts(Site /*site*/ = Site{}) {}
  [[nodiscard]] Phase phase(int /*thread*/, Site site = Site{}) const { fail("only an invariant has phases", site); }

  // The rest serves the vocabulary, not protocols.

  /// One turn of a wait loop. The awaited thread may need this core, so a long wait yields it.
  void relax(unsigned& spins) const {
    if (spins < patience_) {
      ++spins;
      pause();
    } else {
      sched_yield();
    }
  }

  template <class Carried, class Body>
  static void repeat(Carried& /*carried*/, Site /*site*/, Body body) {
    while (!body()) {
    }
  }

  template <class Predicate>
  static void declare_invariant(const std::string& /*name*/, Predicate /*holds*/) {}
  static int declare_bound(const std::string& /*name*/, int /*limit*/) { return 0; }
  static void cut_above(int /*bound*/, long long /*value*/, Site /*site*/) {}

 private:
  static constexpr unsigned kPatience = 128;
  static constexpr unsigned kCrowdedPatience = 16;

  unsigned patience_;
  FailureHandler on_failure_;
};

}  // namespace lockcheck::native
