// The reductions that only large or special searches meet, each against a search without it.
#include <lockcheck/checker/engine/driver/driver.hpp>
#include <lockcheck/checker/engine/liveness/watched_graph.hpp>
#include <random/families.hpp>
#include <random/scripted.hpp>
#include <random>

namespace lockcheck::tests {
namespace {

using checker::GraphArc;

bool has_used(const Run& run, const char* reduction) { return std::ranges::count(run.reductions, reduction) > 0; }

/// As `check` would, but with the shortcut tried at once.
Run with_early_shortcut(const Script& script) {
  const checker::SubjectFactory subjects = subjects_of(script);
  checker::Request request{sizing_of(script), Memory::cxx, {kExclusion, kDeadlock, kStarvation, kRaces, kAssertions}};
  if (script.kind != Script::program) request.properties.emplace_back(kWaiting);
  request.setup = {.bounds = {{"proof-states", 5000}, {"reordered-states", 5000}},
                   .layers = checker::kUsualLayers | checker::Layers{checker::Layer::seq_cst_in_order},
                   .marks_doorway = script.kind != Script::program};
  request.setup.layers.set(checker::Layer::symmetry, script.final_value < 0);
  request.before_shortcut = 10;
  checker::Ledger ledger(request);
  const checker::Budget budget({}, std::size_t{4} << 30U, nullptr, {});
  checker::Workers workers(1);
  checker::Runner runner(subjects, ledger.request, budget, workers);
  checker::drive(ledger, runner);
  return ledger.run;
}

auto fields_of(const std::vector<GraphArc>& arcs) {
  std::vector<std::tuple<checker::Vertex, checker::Actors, checker::Actors, checker::Permutation::Words, bool, int>>
      fields;
  fields.reserve(arcs.size());
  for (const GraphArc& arc : arcs)
    fields.emplace_back(arc.target, arc.actors, arc.lags_on, arc.renaming.words(), arc.counts, arc.move);
  return fields;
}

/// Returns the number of arcs.
std::size_t compare_graphs(const checker::Search& search, checker::Watch watch, const checker::ArcTable& table) {
  checker::WatchedGraph afresh(search, watch, 0);
  checker::Watch listed_watch = watch;
  listed_watch.table = &table;
  checker::WatchedGraph listed(search, listed_watch, 0);
  std::array<std::vector<GraphArc>, 2> arcs;
  std::size_t count = 0;
  bool are_same = true;
  for (checker::Vertex vertex = 0; vertex < afresh.exit(); ++vertex) {
    are_same = are_same && afresh.contains(vertex) == listed.contains(vertex);
    if (!afresh.contains(vertex)) continue;
    are_same = are_same && afresh.expand(vertex, arcs[0]) == listed.expand(vertex, arcs[1]) &&
               fields_of(arcs[0]) == fields_of(arcs[1]);
    count += arcs[0].size();
  }
  CHECK(are_same);
  return count;
}

TEST_SUITE("reductions") {
  TEST_CASE("skipping foregone loads changes no verdict, no bypass and no shortest trace") {
    int skipping = 0;
    for (unsigned seed = 0; seed < seeds(700); ++seed) {
      INFO("seed ", seed);
      const Script script = with_scans(seed);
      const Run reduced = check_script(script, {});
      if (!has_used(reduced, "foregone-loads")) continue;
      ++skipping;
      const Run whole = check_script(script, {.reduce = false});
      check_agrees(reduced, whole);
      const auto arrival = [&](bool reduce) {
        return verdict(check_script(script, {.properties = {kArrival}, .reduce = reduce}), kArrival);
      };
      if (script.kind != Script::program) CHECK(arrival(true) == arrival(false));
      if (const auto& trace = property(whole, kExclusion).trace)
        CHECK(property(reduced, kExclusion).trace.value().steps.size() == trace->steps.size());
    }
    CHECK(skipping >= scaled(50));
  }

  TEST_CASE("one view for all seq_cst fences changes no verdict and no bypass") {
    int smaller = 0;
    for (unsigned seed = 0; seed < seeds(300); ++seed) {
      INFO("seed ", seed);
      const Script script = with_fences(random_script(seed, true), seed);
      Options options{.memory = {Memory::cxx}, .bounds = {{"stores", 2}, {"proof-states", 1}, {"reordered-states", 1}}};
      const Run reduced = check_script(script, options);
      if (reduced.states >= 2000) continue;
      // That view is a part of the layer level-clocks.
      options.disabled = {"level-clocks"};
      const bool has_fence = std::ranges::any_of(
          script.threads[0], [](const Instruction& one) { return one.op == Op::fence && one.order == seq_cst; });
      smaller += has_fence && reduced.states < check_script(script, options).states ? 1 : 0;
      options.reduce = false;
      check_agrees(reduced, check_script(script, options));
    }
    CHECK(smaller >= scaled(15));
  }

  TEST_CASE("a futex wait sees what was stored before a wake that came first") {
    const Run run =
        run_of(catalogued("futex-mutex"), {.threads = {3}, .memory = {Memory::cxx}, .properties = {kDeadlock}});
    CHECK(verdict(run, kDeadlock) == Verdict::holds);
  }

  TEST_CASE("the shortcut under c++ gives the verdicts and the bypass of a search with no reduction") {
    std::map<Verdict, int> tally;
    int with_roles = 0;
    for (unsigned seed = 0; seed < seeds(1100); ++seed) {
      INFO("seed ", seed);
      const Script script = seed % 3 == 0 ? with_fences(random_script(seed, true), seed)
                                          : random_script(seed, true, seed % 3 == 1 ? 2 : 3);
      if (check_script(script, {}).states > 100) continue;
      const Run reduced = with_early_shortcut(script);
      if (!has_used(reduced, "forgetting") || reduced.states > 600) continue;
      check_agrees(reduced, check_script(script, {.memory = {Memory::cxx},
                                                  .bounds = {{"stores", script.size() == 2 ? 3 : 2},
                                                             {"proof-states", 1},
                                                             {"reordered-states", 5000}},
                                                  .reduce = false}));
      ++tally[verdict(reduced, kStarvation)];
      with_roles += property(reduced, kStarvation).roles.empty() ? 0 : 1;
    }
    CHECK(with_roles >= 5);
    CHECK(tally[Verdict::holds] >= 10);
    CHECK(tally[Verdict::violated] >= 10);
  }

  TEST_CASE("queue locks are proved under c++ in about as many states as under sc, by any number of workers") {
    for (const char* const name : {"mcs", "clh"}) {
      const Run run = run_of(catalogued(name), {.threads = {5}, .memory = {Memory::cxx}, .workers = 1});
      CHECK(run.worst() == Verdict::holds);
      CHECK(property(run, kWaiting).bypass == 4);
      CHECK(run.states < 2 * run_of(catalogued(name), {.threads = {5}, .memory = {Memory::sc}}).states);
      const Run shared = run_of(catalogued(name), {.threads = {5}, .memory = {Memory::cxx}, .workers = 3});
      CHECK(shared.states == run.states);
      CHECK(property(shared, kWaiting).trace.value().steps.size() ==
            property(run, kWaiting).trace.value().steps.size());
    }
  }

  TEST_CASE("the shortcut hides no hang that only weak memory has") {
    const Run run =
        run_of(catalogued("mcs-relaxed-link"), {.threads = {5}, .memory = {Memory::cxx}, .properties = {kDeadlock}});
    CHECK(is_violated(run, kDeadlock));
  }

  TEST_CASE("a table of arcs has just those that the machine makes, in a whole search and in a part of one") {
    std::size_t arcs = 0;
    const checker::Budget budget({}, std::size_t{4} << 30U, nullptr, {});
    checker::Workers workers(2);
    for (unsigned seed = 0; seed < seeds(200); ++seed) {
      INFO("seed ", seed);
      const Script script = random_script(seed, true, 3);
      const checker::SubjectFactory subjects = subjects_of(script);
      checker::Request request{sizing_of(script), Memory(seed % 4)};
      request.setup.layers.set(checker::Layer::symmetry, script.final_value < 0);
      request.setup.layers.set(checker::Layer::shared_fairness);
      request.setup.marks_doorway = script.kind != Script::program;
      checker::Runner runner(subjects, request, budget, workers);
      checker::explore(runner, request, 500);
      const checker::ArcTable table(runner.search(), nullptr, budget, workers);
      for (const specs::Stall& stall : specs::kDeadlocks)
        arcs += compare_graphs(runner.search(), {.stall = stall}, table);
      arcs += compare_graphs(runner.search(),
                             {.stall = {{Phase::lock}},
                              .with_spurious = true,
                              .counted_of_others = {Event::entered},
                              .counted_of_watched = {Event::entered},
                              .most_active = 2},
                             table);
    }
    CHECK(arcs > 10'000);
  }
}

}  // namespace
}  // namespace lockcheck::tests
