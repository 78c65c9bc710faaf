// What the catalogue does not already show of the blocking primitives, checked and then run.
#include <lockcheck/native/stress.hpp>
#include <support/checks.hpp>

namespace lockcheck::tests {
namespace {

using namespace std::chrono_literals;

/// Nobody ever wakes anybody, so only timeouts end these waits.
template <class Env>
struct Timeouts {
  enum class State { start, wait };
  static constexpr Traits traits{.threads = 1};

  Env& env;
  Mutex<Env> mutex{env, "mutex"};
  Condition<Env> condition{env, "condition"};
  Semaphore<Env> semaphore{env, "semaphore"};
  SemaphoreSet<Env> set{env, "set", 2, 1};
  AutoResetEvent<Env> event{env, "event"};
  CriticalRegion<Env> region{env, "region"};
  Atomic<Env, int> word{env, "word"};

  Next<State> step(State state, int me) {
    if (state == State::wait) {
      if (condition.wait(mutex, me, 1ms) || word.futex_wait(0, 1ms)) return State::wait;
      return finished;
    }
    env.check(mutex.try_lock(me) && !mutex.try_lock(me) && !mutex.try_lock_for(me, 1ms), "mutex");
    env.check(!semaphore.try_acquire() && !semaphore.try_acquire_for(1ms), "semaphore");
    env.check(!set.apply({{0, -1}, {1, -2}}, 1ms) && set.apply({{0, -1}, {0, 0}}, 1ms), "a set changes all or none");
    env.check(!event.wait(me, 1ms), "event");
    event.set();
    env.check(event.wait(me, 1ms) && !event.wait(me, 1ms), "an auto-reset event remembers one set");
    env.check(!region.when(
                  me, [] { return false; }, [] {}, 1ms),
              "region");
    return State::wait;
  }
};

/// Each thread but the first waits for a flag, which the first raises.
template <class Env>
struct Notifying {
  enum class State { start };
  static constexpr Traits traits{.threads = 3};

  Env& env;
  bool wakes_all = env.parameter("all", 1) == 1;
  Atomic<Env, bool> flag{env, "flag"};

  Next<State> step(State /*state*/, int me) {
    if (me == 0) {
      flag.store(true, release);
      wakes_all ? flag.notify_all() : flag.notify_one();
    }
    flag.wait(false, acquire);
    return finished;
  }
};

template <class Env, class AnySemaphore>
struct SemaphoreLock {
  enum class State { lock, try_lock, unlock };
  static constexpr Traits traits{.threads = 3};

  Env& env;
  AnySemaphore semaphore{env, "semaphore", 1};

  Next<State> step(State state, int /*me*/) {
    if (state == State::try_lock) return semaphore.try_acquire() ? acquired : gave_up;
    state == State::lock ? semaphore.acquire() : semaphore.release();
    return state == State::lock ? acquired : released;
  }
};
template <class Env>
using Unfair = SemaphoreLock<Env, Semaphore<Env>>;
template <class Env>
using Fifo = SemaphoreLock<Env, FifoSemaphore<Env>>;

/// A waiter that a set has released goes on, even though the event is reset at once.
template <class Env>
struct Pulse {
  enum class State { start };

  Env& env;
  ManualResetEvent<Env> event{env, "event"};
  Atomic<Env, bool> through{env, "through"};

  Next<State> step(State /*state*/, int me) {
    if (me == 0) {
      event.wait(me);
      through.store(true);
      return finished;
    }
    event.set();
    event.reset();
    return through.load() ? finished : spin(State::start);
  }
};

/// The server waits for ever once the client rests, which is no fault.
template <class Env>
struct Serving {
  enum class State { ask, serve };
  static constexpr std::array roles{Role<State>{"client", 1, State::ask},
                                    Role<State>{.name = "server", .start = State::serve, .claims_progress = false}};

  Env& env;
  Semaphore<Env> asked{env, "asked"};
  Semaphore<Env> served{env, "served"};

  Next<State> step(State state, int /*me*/) {
    if (state == State::ask) asked.release();
    (state == State::ask ? served : asked).acquire();
    if (state == State::serve) served.release();
    return state == State::ask ? rest(state) : done(state);
  }
};

template <template <class> class Protocol>
bool runs_natively() {
  const native::Runnable runnable = native::runnable<Protocol>();
  const auto result = native::stress(runnable, detail::cast_of(runnable.outline, std::nullopt), {.duration = 50ms});
  return result.failure.empty() && !result.hung && result.overlaps == 0 && result.by_thread[0] > 0;
}

TEST_SUITE("protocols") {
  TEST_CASE("a timeout fires in the end") {
    const Run run = run_of<Timeouts>();
    CHECK(verdict(run, kAssertions) == Verdict::holds);
    CHECK(verdict(run, kDeadlock) == Verdict::holds);
    CHECK(runs_natively<Timeouts>());
  }

  TEST_CASE("notify_one leaves the second waiter asleep, and notify_all does not") {
    CHECK_FALSE(is_violated(run_of<Notifying>({.memory = {Memory::cxx}}), kDeadlock));
    CHECK(is_violated(run_of<Notifying>({.parameters = {{"all", 0}}}), kDeadlock));
    CHECK(runs_natively<Notifying>());
  }

  TEST_CASE("only a first-in first-out semaphore bounds the wait") {
    CHECK(is_violated(run_of<Unfair>(), kStarvation));
    CHECK(is_violated(run_of<Unfair>(), kWaiting));
    const Run fair = run_of<Fifo>();
    CHECK(verdict(fair, kStarvation) == Verdict::holds);
    CHECK(property(fair, kWaiting).bypass == 2);
    CHECK(runs_natively<Fifo>());
  }

  TEST_CASE("a role that claims no progress is neither deadlocked nor hung") {
    CHECK(verdict(run_of<Serving>(), kDeadlock) == Verdict::holds);
    CHECK(runs_natively<Serving>());
  }

  TEST_CASE("a reset does not take back a release") {
    CHECK(verdict(run_of<Pulse>(), kStarvation) == Verdict::holds);
    CHECK(runs_natively<Pulse>());
  }
}

}  // namespace
}  // namespace lockcheck::tests
