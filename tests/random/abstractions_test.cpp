// Each abstraction against a search without it, on random protocols that are small enough for both.
#include <lockcheck/checker/engine/driver/runner.hpp>
#include <map>
#include <random/families.hpp>
#include <random/scripted.hpp>
#include <random>

namespace lockcheck::tests {
namespace {

/// How often each verdict was reached with the abstraction at work.
using Tally = std::map<Verdict, int>;

template <class Result>
void compare_one(const Result& result, const Result& expected) {
  INFO(result.name);
  if (expected.verdict == Verdict::holds) CHECK(result.verdict != Verdict::violated);
  if (result.verdict == Verdict::violated) CHECK(result.trace.has_value());
  if (result.verdict != Verdict::holds) return;
  CHECK(expected.verdict != Verdict::violated);
  CHECK(expected.bypass == result.bypass);
}

/// `other` may itself be bounded, so it only has to bear `abstract` out as far as it can. Returns how many properties
/// fail for one role and not for another.
int compare(const Run& abstract, const Run& other, Tally& tally) {
  int split = 0;
  for (const checker::PropertyResult& result : abstract.properties) {
    INFO(result.name);
    const checker::PropertyResult& expected = property(other, result.name);
    ++tally[result.verdict];
    compare_one(result, expected);
    for (const checker::RoleResult& role : result.roles) {
      const auto twin = std::ranges::find(expected.roles, role.name, &checker::RoleResult::name);
      REQUIRE(twin != expected.roles.end());
      compare_one(role, *twin);
      split += result.verdict == Verdict::violated && role.verdict != Verdict::violated ? 1 : 0;
    }
  }
  return split;
}

bool used(const Run& run, const std::string& reduction) { return std::ranges::count(run.reductions, reduction) > 0; }

/// A ticket lock that may first wait for a flag which it has just set. Its doorway then ends before that wait. Automata
/// that have only the rows of real runs show no loop there, and by them it would end after the ticket is drawn.
Script with_early_doorway(unsigned seed) {
  std::mt19937 random(seed);
  Script script{Script::lock, std::vector<Code>(2)};
  script.tally_modulus = 512;
  const int unlucky = 100 + int(random() % 400);
  const Op flag = random() % 2 == 0 ? Op::store : Op::exchange;
  for (Code& code : script.threads) {
    // The tally decides something only if there is a second thread, so that only the proof can get past it.
    code = {{flag, kMe, 1, 0, 2, 2},
            {Op::toggle, 1, 1, 2, 6, 7},
            {Op::load, kMe, 0, 1, 3, seed % 2 == 0 ? 2 : 3},
            {Op::toggle, 0, 1, 0, 4, 5},
            {Op::load, 1, 0, 0, kAcquired, 4},
            {Op::load, 1, 0, 1, kAcquired, 5},
            {Op::load, kNeighbour, 0, 1, 7, kReleased},
            {Op::load, kNeighbour, 0, 0, kReleased, kReleased}};
    std::tie(code[1].tallies, code[1].unlucky) = std::pair(true, unlucky);
  }
  return script;
}

/// What one search comes to.
struct Reach {
  std::set<std::vector<std::ptrdiff_t>> views;  ///< each thread's node, and each location's latest value
  std::set<std::string> unbroken;
  std::set<std::string> broken;
};

/// Empty if it is too large, or has to stop early.
std::optional<Reach> reach_of(checker::Runner& runner, const checker::Attempt& attempt) {
  checker::Evidence evidence;
  do {
    evidence = runner.run(attempt);
  } while (evidence.ending == checker::Ending::paused ||
           (evidence.ending == checker::Ending::learnt && !attempt.is_proof()));
  if (evidence.ending != checker::Ending::exhausted) return std::nullopt;
  Reach reach;
  for (const checker::PropertyFinding& finding : evidence.findings)
    (std::holds_alternative<checker::Unbroken>(finding.result) ? reach.unbroken : reach.broken)
        .insert(finding.property);
  const checker::Machine& machine = runner.search().machine();
  const checker::StateSet& states = runner.search().states();
  checker::State state(machine.words());
  for (std::size_t slot = 0; slot < states.slots(); ++slot) {
    if (!states.is_used(slot)) continue;
    states.read(slot, state.data());
    std::vector<std::ptrdiff_t> view;
    view.reserve(machine.system().threads.size() + machine.system().domains.size());
    for (int thread = 0; thread < int(machine.system().threads.size()); ++thread)
      view.push_back(&machine.node(state.data(), thread) - machine.system().threads[thread].data());
    for (int location = 0; location < int(machine.system().domains.size()); ++location)
      view.push_back(machine.value_id(state.data(), location));
    reach.views.insert(std::move(view));
  }
  return reach;
}

/// How many summaries could be compared.
int compare_summaries(const Script& script, Memory memory) {
  const checker::SubjectFactory subjects = subjects_of(script);
  checker::Request request{sizing_of(script), memory, {kDeadlock, kStarvation}};
  if (memory == Memory::cxx) request.properties.emplace_back(kRaces);
  const checker::Budget budget({}, std::size_t{4} << 30U, nullptr, {});
  checker::Workers workers(1);
  checker::Runner runner(subjects, request, budget, workers);
  checker::Attempt attempt(checker::Aim::search, {{{"stores", 4}}, kUnmerged}, request.properties);
  attempt.max_states = 10'000;
  const std::optional<Reach> capped = reach_of(runner, attempt);
  int compared = 0;
  for (const checker::Layer summary : checker::kSummaryLayers) {
    attempt.aim = checker::Aim::proof;
    attempt.setup.layers = kUnmerged | checker::Layers{summary};
    const std::optional<Reach> summarised = capped ? reach_of(runner, attempt) : std::nullopt;
    if (!capped || !summarised) break;
    CHECK(std::ranges::includes(summarised->views, capped->views));
    for (const std::string& name : capped->broken) CHECK_MESSAGE(!summarised->unbroken.contains(name), name);
    ++compared;
  }
  return compared;
}

TEST_SUITE("abstractions") {
  TEST_CASE("a summary reaches all that a search with more stores reaches, and breaks all that it breaks") {
    for (const Memory memory : {Memory::tso, Memory::pso, Memory::cxx}) {
      int compared = 0;
      for (unsigned seed = 0; seed < seeds(memory == Memory::cxx ? 600 : 200); ++seed) {
        INFO("seed ", seed, " under ", name_of(memory));
        compared += compare_summaries(random_script(seed, true), memory);
      }
      CHECK(compared >= scaled(100));
    }
  }

  TEST_CASE("what a summary of old stores proves, a search with more stores does not refute") {
    for (const Memory memory : {Memory::tso, Memory::pso, Memory::cxx}) {
      Tally tally;
      int hidden_bugs = 0;
      int split = 0;
      // So few stores hide many bugs from the first search, and leave them to the proof.
      const int fewest = memory == Memory::cxx ? 1 : 2;
      for (unsigned seed = 0; seed < seeds(300); ++seed) {
        INFO("seed ", seed, " under ", name_of(memory));
        const Script script = random_script(seed, true);
        const Run capped =
            check_script(script, {.memory = {memory}, .bounds = {{"stores", fewest}, {"proof-states", 1}}});
        if (capped.cut_by.empty()) continue;
        const Run proved =
            check_script(script, {.memory = {memory}, .bounds = {{"stores", fewest}, {"proof-states", 10'000}}});
        const int more = fewest + (script.size() == 2 ? 2 : 1);
        const Run larger = check_script(
            script,
            {.memory = {memory}, .bounds = {{"stores", more}, {"proof-states", 1}, {"reordered-states", 20'000}}});
        split += compare(proved, larger, tally);
        for (const checker::PropertyResult& result : capped.properties)
          hidden_bugs += result.verdict != Verdict::violated && is_violated(larger, result.name) ? 1 : 0;
      }
      INFO(name_of(memory));
      CHECK(tally[Verdict::holds] >= scaled(50));
      if (depth() == Depth::quick) continue;  // the next two are too rare for a share of the seeds
      CHECK(hidden_bugs >= 1);
      CHECK(split >= 1);
    }
  }

  TEST_CASE("folded spins give the verdicts of the exact search") {
    for (const Memory memory : {Memory::sc, Memory::tso, Memory::cxx}) {
      Tally tally;
      for (unsigned seed = 0; seed < seeds(memory == Memory::sc ? 400 : 60); ++seed) {
        INFO("seed ", seed, " under ", name_of(memory));
        const Script script = with_spin_counts(random_script(seed, memory != Memory::sc), seed, 32);
        if (script.size() > 2) continue;
        const Settings bounds{{"stores", 2}, {"proof-states", 20'000}, {"reordered-states", 20'000}};
        const Run folded = check_script(script, {.memory = {memory}, .bounds = bounds});
        if (!used(folded, "folded-spins")) continue;
        const Run exact = check_script(script, {.memory = {memory}, .bounds = bounds, .reduce = false});
        compare(folded, exact, tally);
        check_agrees(folded, exact);
      }
      INFO(name_of(memory));
      CHECK(tally[Verdict::holds] >= scaled(20));
      CHECK(tally[Verdict::violated] >= scaled(20));
    }
  }

  TEST_CASE("values are erased only where they decide nothing") {
    Tally erased;
    Tally kept;
    for (unsigned seed = 0; seed < seeds(300); ++seed) {
      INFO("seed ", seed);
      const Script script = with_tally(random_script(seed, false), seed, 64);
      if (script.size() > 2) continue;
      const Run run = check_script(script, {.bounds = {{"values", 64}}});
      const Run exact = check_script(script, {.bounds = {{"values", 64}}, .reduce = false});
      compare(run, exact, used(run, "idle-values") ? erased : kept);
      check_agrees(run, exact);
    }
    for (Tally* const tally : {&erased, &kept}) {
      CHECK((*tally)[Verdict::holds] >= scaled(100));
      CHECK((*tally)[Verdict::violated] >= scaled(100));
    }
  }

  TEST_CASE("counters searched in full give the verdicts of automata that are closed over every value") {
    Tally tally;
    int bypasses = 0;
    constexpr unsigned kDoorways = 4;
    for (unsigned seed = 0; seed < seeds(100); ++seed) {
      INFO("seed ", seed);
      const Script script =
          seed < kDoorways ? with_early_doorway(seed) : with_tally(random_script(seed, false), seed, 512);
      if (seed >= kDoorways && (script.size() > 2 || check_script(random_script(seed, false), {}).states > 100))
        continue;
      std::vector<std::string> asked{kExclusion, kDeadlock, kAssertions};
      if (script.kind != Script::program && (seed < kDoorways || seed % 4 == 0)) asked.emplace_back(kWaiting);
      bool was_tried = false;
      const auto log = [&](const std::string& line) { was_tried = was_tried || contains(line, "with full-counters"); };
      const Run run = check_script(
          script,
          {.properties = asked, .bounds = {{"proof-states", seed < kDoorways ? 2'000'000 : 200'000}}, .log = log});
      Tally others;
      compare(run, check_script(script, {.properties = asked, .bounds = {{"values", 512}}}),
              was_tried ? tally : others);
      REQUIRE((was_tried || seed >= kDoorways));
      const checker::PropertyResult* const waiting = run.find(kWaiting);
      bypasses += was_tried && waiting != nullptr && waiting->verdict == Verdict::holds ? 1 : 0;
    }
    CHECK(bypasses >= 2);
    CHECK(tally[Verdict::holds] >= scaled(20));
    CHECK(tally[Verdict::violated] >= scaled(5));
  }
}

}  // namespace
}  // namespace lockcheck::tests
