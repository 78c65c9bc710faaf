#include <lockcheck/protocols/queue/mcs.hpp>
#include <lockcheck/protocols/sleeping/semaphores.hpp>
#include <support/checks.hpp>

namespace lockcheck::tests {
namespace {

/// Every operation gives what std::atomic's does.
template <class Env>
struct Operations {
  enum class State { start };
  Env& env;
  Atomic<Env, std::int8_t> small{env, "small", 126};
  Atomic<Env, bool> flag{env, "flag"};
  Counter<Env> counter{env, "counter", 3};

  Next<State> step(State /*state*/, int me) {
    if (me == 1) return small.load() + int(flag.load()) + counter.load() < 1000 ? finished : rest(State::start);
    env.check(small.fetch_add(3) == 126 && small == -127, "add wraps");
    env.check(small.fetch_sub(2) == -127 && small.exchange(12) == 127, "subtract wraps");
    env.check(small.fetch_and(10) == 12 && small.fetch_or(3) == 8 && small.fetch_xor(1) == 11, "bits");
    env.check(++small == 11 && small-- == 11 && (small += 5) == 15 && (small -= 1) == 14 && (small &= 6) == 6,
              "operators");
    std::int8_t expected = 0;
    env.check(!small.compare_exchange_strong(expected, 1) && expected == 6, "a failure reports the value");
    env.check(small.compare_exchange_strong(expected, 1) && small.load(acquire) == 1, "a success stores");
    env.check(!flag.test_and_set() && flag.test_and_set(), "flag");
    for (int turn = 0; turn < 5; ++turn) env.check(counter.fetch_increment() == turn % 4, "a counter wraps");
    return finished;
  }
};

template <class Env>
struct Misuse {
  enum class State { start };
  Env& env;
  int which = env.parameter("which", 0);
  Array<Env, int> cells{env, "cells", 2};
  Mutex<Env> mutex{env, "mutex"};
  PerThread<Env, int> own{env};

  Next<State> step(State /*state*/, int me) {
    if (which == 0) cells[me + 1].store(1);
    if (which == 1) cells[null].store(1);
    if (which == 2) mutex.unlock(me);
    if (which == 3) own[0] = 1;
    if (which == 4) cells[0].store(1, acquire);
    return finished;
  }
};

/// Padding, a spin count and a local that lasts across calls, none of which matters.
template <class Env>
struct Untidy {
  enum class State { lock, unlock };
  struct Local {
    char tag = 0;
    long spins = 0;
  };

  Env& env;
  bool counts = env.parameter("counts", 0) == 1;
  Atomic<Env, bool> held{env, "held"};
  PerThread<Env, int> calls{env};

  Next<State> step(State state, int me, Local& my) {
    if (state == State::lock && held.exchange(true)) {
      my = Local{'x', counts ? my.spins + 1 : 0};
      return spin(State::lock);
    }
    if (state == State::lock) return acquired;
    calls[me] = (calls[me] + 1) % 7;
    held.store(false);
    return released;
  }
};

template <class Env>
struct Watched : catalogue::Mcs<Env> {
  explicit Watched(Env& environment) : catalogue::Mcs<Env>{environment} {}

  Invariant<Env> holder_is_queued{this->env, "holder-is-queued", [this] {
                                    return this->env.phase(0) != Phase::critical || this->tail.load() != null;
                                  }};
  Invariant<Env> never_blocked{this->env, "never-blocked", [this] { return !this->node[1].blocked.load(); }};
};

/// Its invariant reads a variable that only one thread touches.
template <class Env>
struct PrivatePeak {
  enum class State { start };
  Env& env;
  Atomic<Env, int> level{env, "level"};
  Invariant<Env> low{env, "low", [this] { return level.load() < 2; }};

  Next<State> step(State /*state*/, int me) {
    for (const int value : {2, 0}) {
      if (me == 0) level.store(value);
    }
    return finished;
  }
};

template <class Env>
struct NeverOpens {
  enum class State { lock, unlock };
  Env& env;
  Atomic<Env, bool> open{env, "open"};

  Next<State> step(State state, int /*me*/) {
    return state == State::unlock ? released : open.load() ? Next<State>(acquired) : spin(state);
  }
};

/// A ticket lock that draws its ticket in a loop, and may say that its doorway ends only after that.
template <class Env>
struct LoopingDoorway {
  enum class State { lock, wait, unlock };
  Env& env;
  bool marks = env.parameter("marks", 0) == 1;
  Atomic<Env, int> next{env, "next"};
  Atomic<Env, int> serving{env, "serving"};
  PerThread<Env, int> mine{env};

  Next<State> step(State state, int me) {
    if (state == State::wait) return serving.load() == mine[me] ? acquired : spin(state);
    if (state == State::unlock) {
      serving.store(1 - mine[me]);
      return released;
    }
    mine[me] = next.load();
    if (!next.compare_exchange_strong(mine[me], 1 - mine[me])) return State::lock;
    if (marks) env.doorway_done();
    return State::wait;
  }
};

/// The only way in is a spurious failure on a variable that no other thread touches.
template <class Env>
struct PrivateWeakCas {
  enum class State { lock, unlock };
  Env& env;
  Array<Env, int> own{env, "own", 2};

  Next<State> step(State state, int me) {
    int expected = 0;
    return state == State::unlock ? released : own[me].compare_exchange_weak(expected, 0) ? spin(state) : acquired;
  }
};

template <class Env>
using SemaphoreOverMcs = catalogue::BasicSemaphoreSleeping<Env, catalogue::Mcs>;

TEST_SUITE("protocols") {
  TEST_CASE("the operations of an atomic") { CHECK(verdict(run_of<Operations>(), kAssertions) == Verdict::holds); }

  TEST_CASE("misuse fails an assertion that names it") {
    int which = 0;
    for (const char* const message :
         {"index out of range: cells[2]", "null node", "does not own", "PerThread of thread 0", "cannot be acquire"}) {
      CHECK(contains(story(run_of<Misuse>({.parameters = {{"which", which++}}}), kAssertions), message));
    }
  }

  TEST_CASE("a failed assertion is reported even to one who asks about something else") {
    CHECK(is_violated(run_of<Misuse>({.properties = {kDeadlock}}), kAssertions));
  }

  TEST_CASE("locals that do not matter make no states") {
    CHECK(run_of<Untidy>().states == run_of("tas").states);
    const Run counting = run_of<Untidy>({.parameters = {{"counts", 1}}});
    CHECK(verdict(counting, kExclusion) == Verdict::holds_within_bounds);
    CHECK(counting.cut_by.at(0).name == "local-states");
    CHECK(is_violated(counting, kStarvation));
  }

  TEST_CASE("an invariant is a property of its own") {
    const Run run = run_of<Watched>();
    CHECK(verdict(run, "holder-is-queued") == Verdict::holds);
    CHECK(contains(story(run, "never-blocked"), "node[1].blocked <- true"));
    CHECK(run.reductions.empty());
    CHECK(is_violated(run_of<PrivatePeak>(), "low"));
  }

  TEST_CASE("a lock that nobody can enter is called an empty claim, and a deadlock") {
    const Run run = run_of<NeverOpens>();
    CHECK(contains(property(run, kExclusion).notes.at(0).text, "no thread can ever enter"));
    CHECK(is_violated(run, kDeadlock));
    CHECK(property(run_of("tas"), kExclusion).notes.empty());
  }

  TEST_CASE("a protocol may mark its doorway") {
    CHECK(is_violated(run_of<LoopingDoorway>(), kWaiting));
    CHECK(property(run_of<LoopingDoorway>({.parameters = {{"marks", 1}}}), kWaiting).bypass == 1);
  }

  TEST_CASE("a weak compare-and-swap may fail even where nobody else writes") {
    CHECK(is_violated(run_of<PrivateWeakCas>(), kExclusion));
  }

  TEST_CASE("a lock can be a part of another protocol, and lends it its fairness") {
    const Run run = run_of<SemaphoreOverMcs>();
    CHECK(verdict(run, kExclusion) == Verdict::holds);
    CHECK(verdict(run, kStarvation) == Verdict::holds);
    CHECK(is_violated(run_of("semaphore-sleeping"), kStarvation));
  }

  TEST_CASE("a bound is named, and can be raised") {
    const Run run = run_of("bakery");
    CHECK(run.cut_by.at(0).name == "ticket");
    CHECK(run_of("bakery", {.bounds = {{"ticket", 9}}}).states > run.states);
  }
}

}  // namespace
}  // namespace lockcheck::tests
