// Symmetry under weak memory, on random protocols of three threads.
#include <lockcheck/checker/engine/driver/driver.hpp>
#include <lockcheck/checker/engine/layers/symmetry.hpp>
#include <random/scripted.hpp>
#include <random>

namespace lockcheck::tests {
namespace {

using checker::State;

std::multiset<State> successors_of(const checker::Machine& machine, const State& state, checker::Findings& findings) {
  checker::Successors out;
  machine.expand(state.data(), out);
  findings = out.findings;
  std::multiset<State> states;
  for (auto next = out.states.begin(); next != out.states.end(); next += std::ssize(state))
    states.emplace(next, next + std::ssize(state));
  return states;
}

/// Along a random walk. False if the machine has no symmetry.
bool check_swaps_commute(const checker::Machine& machine, unsigned seed) {
  const checker::Symmetry symmetry(machine);
  std::mt19937 random(seed);
  State state = machine.initial();
  for (int step = 0; step < 150 && !symmetry.is_trivial(); ++step) {
    const checker::Swap& swap = symmetry.swaps()[random() % symmetry.swaps().size()];
    const auto swapped = [&](State one) {
      symmetry.apply({swap.one, swap.other}, one.data());
      return one;
    };
    std::array<checker::Findings, 2> findings{};
    const std::multiset<State> successors = successors_of(machine, state, findings[0]);
    std::multiset<State> images;
    for (const State& next : successors) images.insert(swapped(next));
    REQUIRE(swapped(swapped(state)) == state);
    REQUIRE(images == successors_of(machine, swapped(state), findings[1]));
    REQUIRE(findings[0] == findings[1]);
    state = successors.empty() ? machine.initial()
                               : *std::next(successors.begin(), std::ptrdiff_t(random() % successors.size()));
  }
  return !symmetry.is_trivial();
}

bool check_swaps_commute(const checker::SubjectFactory& subjects, const checker::Sizing& sizing, Memory memory,
                         unsigned seed) {
  checker::Request request{sizing, memory};
  checker::Layers& layers = request.setup.layers;
  if (seed % 2 == 0) layers = kUnmerged;
  layers.set(checker::Layer::seq_cst_in_order, memory == Memory::cxx && seed % 3 == 0);
  layers.set(checker::Layer::race_free_plain, seed % 7 != 0);
  if (memory == Memory::cxx && seed / 6 % 4 != 0) layers.set(checker::kSummaryLayers[seed / 6 % 4 - 1]);
  const checker::Budget budget({}, {}, nullptr, {});
  checker::Workers workers(1);
  checker::Runner runner(subjects, request, budget, workers);
  checker::explore(runner, request, 0);
  return check_swaps_commute(runner.exploration().machine(), seed);
}

/// The first to come raises its flag, and waits to see it lowered. The others keep lowering it once they see it, and
/// meanwhile write flags of their own. So it starves only if a store stays unseen for ever.
template <class Env>
struct AwaitsWatcher {
  enum class State { start, wait, watch };

  Env& env;
  Atomic<Env, Link> first{env, "first"};
  Array<Env, bool> flag{env, "flag", env.threads()};

  Next<State> step(State state, int me) {
    if (state == State::wait) return flag[me].load(relaxed) ? Next<State>(spin(State::wait)) : Next<State>(finished);
    Link waiter = null;
    if (state == State::start && first.compare_exchange_strong(waiter, me)) {
      flag[me].store(true, relaxed);
      return State::wait;
    }
    waiter = first.load();
    if (flag[waiter].load(relaxed)) flag[waiter].store(false, relaxed);
    flag[me].store(false, relaxed);
    return done(State::watch);
  }
};

TEST_SUITE("weak-memory") {
  TEST_CASE("a swap of two threads takes the steps of a weak memory to its steps") {
    std::map<Memory, int> symmetric;
    for (const Memory memory : {Memory::tso, Memory::pso, Memory::cxx}) {
      for (unsigned seed = 0; seed < seeds(300); ++seed) {
        INFO("seed ", seed, " under ", name_of(memory));
        const Script script = random_script(seed, true, 3);
        symmetric[memory] += check_swaps_commute(subjects_of(script), sizing_of(script), memory, seed) ? 1 : 0;
      }
      CHECK(symmetric[memory] > scaled(50));
      for (const char* const name : {"mcs", "mcs-relaxed-link", "clh", "futex-mutex", "semaphore-sleeping"}) {
        for (unsigned seed = 0; seed < 24; ++seed) {
          INFO(std::string(name), " with seed ", seed, " under ", name_of(memory));
          CHECK(check_swaps_commute(catalogued(name), {.threads = 3, .roles = {}, .parameters = {}, .bounds = {}},
                                    memory, seed));
        }
      }
    }
  }

  TEST_CASE("symmetry changes no verdict and no bypass under weak memory") {
    std::map<Memory, int> folded;
    for (unsigned seed = 0; seed < seeds(300); ++seed) {
      const Script script = random_script(seed, true, 3);
      const Run under_sc = check_script(script, {});
      if (under_sc.states > 100 || std::ranges::count(under_sc.reductions, "symmetry") == 0) continue;
      for (const Memory memory : {Memory::tso, Memory::pso, Memory::cxx}) {
        INFO("seed ", seed, " under ", name_of(memory));
        Options options{.memory = {memory},
                        .bounds = {{"stores", 2}, {"proof-states", 1}, {"reordered-states", 20'000}}};
        const Run reduced = check_script(script, options);
        if (reduced.states > 3000) continue;
        folded[memory] += int(std::ranges::count(reduced.reductions, "symmetry"));
        options.reduce = false;
        for (const checker::PropertyResult& result : check_script(script, options).properties) {
          INFO(result.name);
          CHECK(is_violated(reduced, result.name) == (result.verdict == Verdict::violated));
          CHECK(property(reduced, result.name).bypass == result.bypass);
        }
      }
    }
    for (const Memory memory : {Memory::tso, Memory::pso, Memory::cxx}) CHECK(folded[memory] > 30);
  }

  TEST_CASE("a cycle that is fair only because twins share their memory's actors is not reported") {
    for (const Memory memory : {Memory::tso, Memory::cxx}) {
      std::string log;
      const Run run = run_of<AwaitsWatcher>(
          {.threads = {3}, .memory = {memory}, .bounds = {{"proof-states", 1}}, .log = [&](const std::string& line) {
             log += line + '\n';
           }});
      INFO(log);
      CHECK_FALSE(is_violated(run, kStarvation));
      CHECK(contains(log, "without shared-fairness"));
    }
  }
}

}  // namespace
}  // namespace lockcheck::tests
