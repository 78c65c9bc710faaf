#include <lockcheck/checker/engine/search/state_set.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <lockcheck/checker/testing.hpp>
#include <lockcheck/protocols/attempts/flags.hpp>
#include <lockcheck/protocols/queue/ticket.hpp>
#include <set>
#include <support/checks.hpp>
#include <support/random_graph.hpp>

namespace lockcheck::tests {
namespace {

using namespace std::chrono_literals;
using checker::State;
using checker::StateSet;
using checker::Word;

/// Returns the slot of each state, in the order of the states.
std::vector<std::size_t> exercise_set(std::size_t words, bool vector_probes, checker::Workers* workers) {
  const checker::Budget budget({}, {}, nullptr, {});
  StateSet set(words, budget, vector_probes);
  std::set<State> expected;
  std::mt19937_64 random(words);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a test must repeat
  int mismatches = 0;
  for (int round = 0; round < 60'000; ++round) {
    State state(words);
    for (Word& word : state) word = random() % 40'000 % (words == 1 ? 40'000 : 200) << (random() % 2 * 48);
    State keyed = state;
    keyed[0] = set.key_of(state.data());
    State fresh;
    set.reserve(1, workers);
    set.insert(StateSet::shard_of(keyed[0]), keyed, 7, fresh);
    mismatches += fresh == (expected.insert(state).second ? state : State{}) ? 0 : 1;
  }
  std::vector<std::size_t> slots;
  for (const State& state : expected) {
    slots.push_back(set.find(state.data(), set.key_of(state.data())));
    State stored(words);
    set.read(slots.back(), stored.data());
    mismatches += stored == state && set.depth(slots.back()) == 7 ? 0 : 1;
  }
  CHECK(mismatches == 0);
  CHECK(set.size() == expected.size());
  return slots;
}

/// Counts slowly to a value that random walks never write, so the search must find it, far down.
template <class Env>
struct LateValue {
  enum class State { start };
  struct Local {
    int luck = 0;
  };

  Env& env;
  Atomic<Env, int> prize{env, "prize"};

  Next<State> step(State /*state*/, int me, Local& my) {
    if (me == 1) {
      env.check(prize.load() != 42, "nobody is that lucky");
      return rest(State::start);
    }
    if (env.choose(2) == 0) return finished;
    if (++my.luck < 300) return State::start;
    prize.store(42);
    return finished;
  }
};

TEST_SUITE("checker") {
  TEST_CASE("the state set is exact at any width, and lays itself out in one way") {
    checker::Workers workers(3);
    for (const std::size_t words : {1, 2, 3, 9})
      CHECK((exercise_set(words, true, &workers) == exercise_set(words, false, nullptr)));
  }

  TEST_CASE("components are those that Boost.Graph finds, and longest paths fit them") {
    const checker::Budget budget({}, {}, nullptr, {});
    for (unsigned seed = 0; seed < 200; ++seed) {
      RandomGraph graph(60, 30 + int(seed % 70), seed);
      const std::vector<int> expected = checker::components(60, graph.arcs);
      checker::ComponentFinder finder(graph, budget);
      for (checker::Vertex start = 0; start < graph.vertices(); ++start) {
        if (finder.has_visited(start)) continue;
        finder.explore(start, [&](const checker::Component& component) {
          const int id = expected[component.members[0]];
          CHECK(std::ranges::count(expected, id) == std::ssize(component.members));
          CHECK(std::ranges::all_of(component.members, [&](checker::Vertex member) { return expected[member] == id; }));
        });
      }
      const std::vector<bool> cyclic = checker::on_cycle(60, graph.arcs);
      for (std::size_t vertex = 0; vertex < graph.vertices(); ++vertex) {
        std::uint32_t longest = cyclic[vertex] ? checker::kUnbounded : 0;
        for (const int next : graph.targets[vertex])
          longest = std::max(longest, std::min(finder.longest_from(next) + 1, checker::kUnbounded));
        CHECK(finder.longest_from(vertex) == longest);
      }
    }
  }

  TEST_CASE("a value that only the search finds restarts it, and a deep trace is still shortest") {
    const checker::Trace trace = property(run_of<LateValue>(), kAssertions).trace.value();
    REQUIRE(trace.repeats.size() == 1);
    CHECK(trace.steps.size() + trace.repeats[0].length * (trace.repeats[0].times - 1) == 302);
  }

  TEST_CASE("a limit leaves the rest incomplete, and keeps what was found") {
    for (const Options& options : {Options{.threads = {9}, .reduce = false, .timeout = 300ms},
                                   Options{.threads = {9}, .reduce = false, .max_memory = 1}}) {
      CHECK(verdict(run_of("filter", options), kExclusion) == Verdict::incomplete);
    }
    std::atomic<bool> interrupted{false};
    const Run run = run_of("naive-flag", {.threads = {16},
                                          .reduce = false,
                                          .interrupted = &interrupted,
                                          .announce = [&](const std::string& /*line*/) { interrupted = true; }});
    CHECK(is_violated(run, kExclusion));
    CHECK(verdict(run, kDeadlock) == Verdict::incomplete);
  }

  TEST_CASE("the default memory limit heeds the cgroup and its parents") {
    const checker::ScratchDirectory root;
    root.write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB\n");
    CHECK(checker::available_memory(root.path()) == 8000 * 1024 / 10 * 9);
    root.write("proc/self/cgroup", "0::/outer/inner\n");
    root.write("sys/fs/cgroup/outer/inner/memory.max", "max\n");
    root.write("sys/fs/cgroup/outer/memory.max", "5000\n");
    CHECK(checker::available_memory(root.path()) == 4500);
    root.write("proc/self/cgroup", "4:memory:/job\n");
    root.write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "1000\n");
    CHECK(checker::available_memory(root.path()) == 900);
  }

  TEST_CASE("a property is one line of a test, and a failure prints the trace") {
    CHECK(holds<catalogue::Ticket>("mutual-exclusion", {.threads = {2, 3}}));
    CHECK(bypass_at_most<catalogue::Ticket>(2, {.threads = {3}}));
    CHECK(violates<catalogue::NaiveFlag>("mutual-exclusion"));
    CHECK_FALSE(bypass_at_most<catalogue::Ticket>(1, {.threads = {3}}));
    CHECK_FALSE(holds<catalogue::Ticket>("mutual-exclusion",
                                         {.bounds = {{"stores", 1}, {"proof-states", 1}}, .require_proof = true}));
    CHECK_FALSE(holds<catalogue::Ticket>("mutual-exclusion", {.timeout = 0s}));
    const Answer wrong = holds<catalogue::NaiveFlag>("mutual-exclusion");
    CHECK(contains(doctest::toString(wrong).c_str(), "locked <- true  ENTERS"));
    CHECK(contains(wrong.text(), "NaiveFlag, 2 threads"));
    CHECK_THROWS_AS(holds<catalogue::Ticket>("mutual-exclusoin"), InputError);
  }
}

}  // namespace
}  // namespace lockcheck::tests
