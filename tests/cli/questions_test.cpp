// The questions that are asked only on request: the order of arrival, slow stores, and fair primitives.
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

/// Strict alternation, behind a try at a mutex that guards nothing.
template <class Env>
struct TriesFirst {
  enum class State { lock, wait, unlock };

  Env& env;
  Mutex<Env> mutex{env, "mutex"};
  Atomic<Env, int> turn{env, "turn"};

  Next<State> step(State state, int me) {
    if (state == State::lock && mutex.try_lock(me)) mutex.unlock(me);
    if (state != State::unlock) return turn.load() == me ? Next<State>(acquired) : Next<State>(spin(State::wait));
    turn.store(1 - me);
    return released;
  }
};

/// It counts without end, and a reader would fail on a late value that came early.
template <class Env>
struct CountsUp {
  enum class State { count, watch };
  static constexpr std::array roles{Role<State>{"counter", 1, State::count}, Role<State>{"watcher", 1, State::watch}};

  Env& env;
  Atomic<Env, std::uint16_t> count{env, "count"};
  Atomic<Env, bool> is_late{env, "is_late"};

  Next<State> step(State state, int /*me*/) {
    if (state == State::watch) {
      env.check(count.load() != 1000 || is_late.load(), "1000 comes late");
      return done(State::watch);
    }
    const auto next = std::uint16_t(count.load() + 1);
    if (next == 999) is_late.store(true);
    count.store(next);
    return done(State::count);
  }
};

/// The status of replaying its report, once `change` has been made to that.
int replayed(Words words, const std::function<void(Json&)>& change = {}) {
  const ScratchDirectory folder;
  words.insert(words.begin(), {"check", "--format=json"});
  Json report = Json::parse(command(words).out);
  if (change) change(report.at("runs").back());
  return command({"replay", folder.write("report.json", report.dump())}).status;
}

TEST_SUITE("key-verdicts") {
  TEST_CASE("the order of arrival is as SPIN has it") {
    const auto rows = read_table(key_file("reference/fcfs.tsv"));
    CHECK(rows.size() > 40);
    for (const Words& row : rows) {
      INFO(row[0], " with ", row[1], " threads");
      const Run run =
          run_of(row[0], {.threads = {std::stoi(row[1])}, .properties = {kArrival}, .spurious_wakeups = false});
      CHECK(name_of(verdict(run, kArrival)) == (row[0] == "bakery" ? "holds-within-bounds" : row[2]));
    }
  }

  TEST_CASE("safe and regular registers give the verdicts of the key") {
    const auto rows = read_table(key_file("reference/registers.tsv"));
    CHECK(rows.size() > 20);
    for (const Words& row : rows) {
      INFO(row[0], " with ", row[1], " threads under ", row[2]);
      const Run run = run_of(row[0], {.threads = {std::stoi(row[1])},
                                      .memory = {checker::memory_named(row[2])},
                                      .properties = {kExclusion, kDeadlock, kStarvation}});
      for (std::size_t index = 0; index < run.properties.size(); ++index)
        CHECK(name_of(run.properties[index].verdict) == row.at(3 + index));
    }
    const Run bakery = run_of("bakery", {.threads = {3}, .memory = {Memory::safe}, .properties = {kExclusion}});
    CHECK(verdict(bakery, kExclusion) == Verdict::holds_within_bounds);
    CHECK(bakery.cut_by.at(0).name == "ticket");
  }
}

TEST_SUITE("cli") {
  TEST_CASE("the order of arrival is checked only on request, under any model, and counts as fairness") {
    CHECK_FALSE(runs_of({"check", "tas"})[0].at("properties").contains(kArrival));
    CHECK(command({"check", "tas", "--property", kArrival}).status == 1);
    CHECK(command({"check", "tas", "--property", kArrival, "--allow-unfair"}).status == 0);
    for (const Json& run : runs_of({"check", "mcs", "-n", "4", "--memory=sc,tso,c++", "--property", kArrival}))
      CHECK(verdict_in(run, kArrival) == "holds");
    CHECK(replayed({"filter", "-n", "3", "--property", kArrival}) == 1);
    check_refused(command({"check", "counter-race", "--property", kArrival}), {"for locks"});
  }

  TEST_CASE("a trace under slow stores shows the overlap, and replays only with it") {
    for (const std::string memory : {"safe", "regular"}) {
      const Words words{"peterson", "--memory", memory, "--property", kExclusion};
      CHECK(contains(command({"check", "peterson", "--memory", memory}).out, "overlaps the store"));
      CHECK(replayed(words) == 1);
      CHECK(replayed(words, [](Json& run) { run["memory"] = "sc"; }) == 0);
      check_refused(command({"check", "tas", "--memory", memory}), {"exchange locked", "reads and writes in one step"});
    }
    CHECK(command({"check", key_file("field/peterson-acq-rel-fixed.hpp"), "--memory=safe", "--property", kExclusion})
              .status == 1);
    CHECK(contains(command({"graph", "peterson", "--memory=safe"}).out, "begin turn"));
  }

  TEST_CASE("a livelock that needs an unfair mutex says so, and does not replay with fair ones") {
    const std::string fixed = source_file("tests/plain/bounds/rw-writer-times-out-fixed.hpp");
    const Words words{fixed, "--memory=sc", "--property", kDeadlock};
    CHECK(
        contains(command({"check", fixed, "--memory=sc", "--property", kDeadlock}).out, "Next: Add --fair-primitives"));
    CHECK(replayed(words) == 1);
    CHECK(replayed(words, [](Json& run) { run["fair_primitives"] = true; }) == 0);
  }

  TEST_CASE("fair primitives do not make a thread leave its remainder") {
    CHECK(is_violated(run_of<TriesFirst>({.properties = {kDeadlock}, .fair_primitives = true}), kDeadlock));
  }

  TEST_CASE("under safe, a range that a bound has cut gives no proof") {
    CHECK(verdict(run_of<CountsUp>({.memory = {Memory::safe}, .properties = {kAssertions}}), kAssertions) !=
          Verdict::holds);
  }

  TEST_CASE("each can be claimed") {
    const ScratchDirectory folder;
    const std::string claims = R"(version = 1
[[claim]]
protocol = "bakery"
memory = ["safe", "regular"]
holds = ["mutual-exclusion"]
[[claim]]
protocol = "ticket"
holds = "first-come-first-served"
[[claim]]
file = "lock.hpp"
holds = "starvation-freedom"
fair_primitives = true
)";
    folder.write("lock.hpp",
                 "#include <mutex>\nstruct Lock { std::mutex inner; void lock() { inner.lock(); } void unlock() { "
                 "inner.unlock(); } };\n");
    CHECK(command({"verify", folder.write("fair.toml", claims)}).status == 0);
    CHECK(command({"verify", folder.write("unfair.toml", replaced(claims, "true", "false"))}).status == 1);
  }
}

}  // namespace
}  // namespace lockcheck::tests
