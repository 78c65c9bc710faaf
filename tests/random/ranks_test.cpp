// Searches that are shared among ranks, or stopped and resumed, each against one process that runs straight through.
#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/checker/engine/checkpoint/checkpoint.hpp>
#include <lockcheck/checker/engine/decide/safety.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <lockcheck/protocols/protocol.hpp>
#include <random/families.hpp>
#include <random/scripted.hpp>
#include <random>
#include <support/thread_cluster.hpp>

namespace lockcheck::tests {
namespace {

void check_same_run(const Run& found, const Run& expected, bool is_unreduced) {
  const auto compare = [](const auto& one, const auto& other) {
    INFO(other.name);
    CHECK(one.name == other.name);
    CHECK(one.verdict == other.verdict);
    CHECK(one.bypass == other.bypass);
  };
  REQUIRE(found.properties.size() == expected.properties.size());
  for (std::size_t index = 0; index < found.properties.size(); ++index) {
    const checker::PropertyResult& one = found.properties[index];
    const checker::PropertyResult& other = expected.properties[index];
    compare(one, other);
    REQUIRE(one.trace.has_value() == other.trace.has_value());
    REQUIRE(one.roles.size() == other.roles.size());
    for (std::size_t role = 0; role < one.roles.size(); ++role) compare(one.roles[role], other.roles[role]);
    if (is_unreduced && one.trace && checker::is_safety(one.name) && found.memory == Memory::sc)
      CHECK(one.trace->steps.size() == other.trace->steps.size());
  }
  REQUIRE(found.cost.has_value() == expected.cost.has_value());
  if (found.cost) {
    CHECK(found.cost->worst_case == expected.cost->worst_case);
    CHECK(found.cost->traffic_while_waiting == expected.cost->traffic_while_waiting);
  }
  if (!is_unreduced) return;
  CHECK(found.states == expected.states);
  CHECK(found.transitions == expected.transitions);
}

/// Between them, the seeds ask every kind of question.
std::pair<Script, Options> trial_for(unsigned seed) {
  constexpr std::array kModels{Memory::sc, Memory::sc, Memory::sc, Memory::tso, Memory::sc, Memory::pso, Memory::cxx};
  std::mt19937 random(seed);
  const Memory memory = kModels[seed % kModels.size()];
  Script script = random_script(seed, memory != Memory::sc);
  Options options{.memory = {memory}, .bounds = {{"stores", 2}, {"proof-states", 3000}, {"reordered-states", 3000}}};
  options.reduce = random() % 2 == 0;
  options.workers = 1;
  options.max_memory = std::size_t{4} << 30U;
  options.fair_primitives = random() % 3 == 0;
  options.cost = memory == Memory::sc && script.kind != Script::program && random() % 4 == 0;
  if (script.kind != Script::program && random() % 4 == 0) options.properties = {kArrival, kDeadlock, kWaiting};
  return {script, options};
}

TEST_CASE("on several ranks, random protocols get the answers of one process" * doctest::test_suite("ranks")) {
  std::map<std::pair<std::string, Verdict>, int> tally;
  for (unsigned seed = 0; seed < seeds(500); ++seed) {
    INFO("seed ", seed);
    auto [script, options] = trial_for(seed);
    const Run alone = check_script(script, options);
    ThreadCluster cluster(2 + int(seed % 3));
    options.cluster = &cluster.leader();
    check_same_run(check_script(script, options), alone, !options.reduce);
    CHECK(cluster.leader().traffic().exchanges > 0);
    for (const checker::PropertyResult& result : alone.properties) ++tally[{result.name, result.verdict}];
  }
  for (const char* const name : {kExclusion, kDeadlock, kStarvation, kWaiting}) {
    CHECK(tally[{name, Verdict::holds}] >= scaled(30));
    CHECK(tally[{name, Verdict::violated}] >= scaled(30));
  }
}

TEST_CASE("on several ranks, three threads with spin counts get the answers of one process" *
          doctest::test_suite("ranks")) {
  std::map<std::pair<bool, Verdict>, int> tally;  // of starvation, with fair primitives and without
  for (unsigned seed = 0; seed < seeds(60); ++seed) {
    INFO("seed ", seed);
    const Script script = counting_lock_script(seed, false, 3, 32);
    Options options{.workers = 1, .fair_primitives = seed % 2 == 0, .most_states = 1'000'000};
    const Run alone = check_script(script, options);
    if (!alone.fired.has(checker::Layer::symmetry) || !alone.fired.has(checker::Layer::folded_spins)) continue;
    ThreadCluster cluster(2 + int(seed % 3));
    options.cluster = &cluster.leader();
    check_same_run(check_script(script, options), alone, false);
    CHECK(cluster.leader().traffic().exchanges > 0);
    ++tally[{options.fair_primitives, verdict(alone, kStarvation)}];
  }
  CHECK(tally[{true, Verdict::holds}] >= scaled(5));
  CHECK(tally[{true, Verdict::violated}] >= scaled(5));
  CHECK(tally[{false, Verdict::violated}] >= scaled(10));
}

TEST_CASE("on several ranks, the catalogue gets the answers of one process" * doctest::test_suite("ranks")) {
  ThreadCluster cluster(3);
  const auto compare = [&](const std::string& name, Options options) {
    INFO(name);
    options.workers = 2;
    const Run alone = run_of(name, options);
    options.cluster = &cluster.leader();
    check_same_run(run_of(name, options), alone, !options.reduce);
  };
  for (const cli::Family& family : cli::families()) {
    for (const cli::CatalogueEntry& entry : family.entries) compare(entry.name, {});
  }
  compare("peterson", {.memory = {Memory::safe}, .reduce = false});
  compare("dekker", {.memory = {Memory::regular}, .reduce = false});
  compare("mcs", {.threads = {4}, .memory = {Memory::cxx}});
  compare("ttas", {.threads = {4}, .memory = {Memory::tso}});
  compare("rw-phase-fair", {.threads = {4}});
}

TEST_CASE("stopped anywhere and resumed on other ranks, a check ends as it would have" * doctest::test_suite("ranks")) {
  int resumed = 0;
  for (unsigned seed = 0; seed < seeds(120); ++seed) {
    INFO("seed ", seed);
    auto [script, options] = trial_for(seed);
    const Run straight = check_script(script, options);
    const checker::ScratchDirectory folder;
    std::mt19937 random(seed);
    for (unsigned patience = 8 + random() % 40;; patience *= 2) {
      ThreadCluster cluster(1 + int(random() % 8 + 1) / 2);
      std::atomic<bool> interrupted{false};
      cluster.on_sending = [&, left = patience]() mutable { interrupted = interrupted || --left == 0; };
      checker::Checkpoint checkpoint(folder.path(), {}, &cluster.leader(),
                                     [&](const std::string& line) { resumed += line.starts_with("resumed") ? 1 : 0; });
      options.cluster = &cluster.leader();
      options.checkpoint = &checkpoint;
      options.interrupted = &interrupted;
      const Run run = check_script(script, options);
      const bool was_stopped = interrupted;
      checkpoint.close(was_stopped);
      if (was_stopped) continue;
      check_same_run(run, straight, !options.reduce);
      CHECK(std::filesystem::is_empty(folder.path()));
      break;
    }
  }
  CHECK(resumed >= scaled(100));
}

/// Two threads count up in turn, until one finds the count too high.
template <class Env>
struct Relay {
  enum class State { start };
  Env& env;
  Atomic<Env, int> count{env, "count"};

  Next<State> step(State /*state*/, int me) {
    const int seen = count.load();
    env.check(seen < 200, "the count is too high");
    if (seen % 2 == me) count.store(seen + 1);
    return spin(State::start);
  }
};

TEST_CASE("levels deeper than the set can number are saved, shared out and traced" * doctest::test_suite("ranks")) {
  Options options{.bounds = {{"values", 400}}, .reduce = false};
  const Run straight = run_of<Relay>(options);
  REQUIRE(is_violated(straight, kAssertions));
  const checker::ScratchDirectory folder;
  int deepest = 0;
  const auto hear = [&](const std::string& line) {
    if (line.starts_with("resumed")) deepest = std::max(deepest, std::stoi(line.substr(line.rfind(' '))));
  };
  for (const int ranks : {3, 2}) {
    ThreadCluster cluster(ranks);
    std::atomic<bool> interrupted{false};
    int sent = 0;  // in this attempt, at eight for a level
    options.log = [&](const std::string& /*line*/) { sent = 0; };
    cluster.on_sending = [&] { interrupted = interrupted || (ranks == 3 && ++sent > 8 * 300); };
    checker::Checkpoint checkpoint(folder.path(), {}, &cluster.leader(), hear);
    options.cluster = &cluster.leader();
    options.checkpoint = &checkpoint;
    options.interrupted = &interrupted;
    const Run run = run_of<Relay>(options);
    checkpoint.close(interrupted);
    if (!interrupted) check_same_run(run, straight, true);
  }
  CHECK(deepest > checker::StateSet::kDeep);
}

TEST_CASE("a rank that fails stops the task on all, and the next task runs" * doctest::test_suite("ranks")) {
  const auto work = [](checker::Cluster& cluster, const std::string& task) {
    cluster.sum(1);
    if (cluster.rank() == 2 && task == "limit") throw checker::LimitReached("no room");
    if (cluster.rank() == 1 && task == "both") throw std::bad_alloc();
    if (cluster.rank() == 2 && task == "both") throw InputError("no file");
    return cluster.sum(cluster.rank());
  };
  ThreadCluster ranks(3, [&](checker::Cluster& own) { own.follow([&](const std::string& task) { work(own, task); }); });
  const auto perform = [&](const std::string& task) {
    std::uint64_t sum = 0;
    ranks.leader().lead([&] { return task; }, [&] { sum = work(ranks.leader(), task); });
    return sum;
  };
  CHECK_THROWS_WITH_AS(perform("limit"), "no room on rank 2", checker::LimitReached);
  CHECK_THROWS_WITH_AS(perform("both"), "no file on rank 2", InputError);
  CHECK(perform("fine") == 3);
}

}  // namespace
}  // namespace lockcheck::tests
