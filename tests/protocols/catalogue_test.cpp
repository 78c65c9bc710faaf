#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/checker/engine/driver/recheck.hpp>
#include <lockcheck/checker/report/json.hpp>
#include <support/checks.hpp>

namespace lockcheck::tests {
namespace {

void for_each_entry(const std::function<void(const std::string&)>& visit) {
  for (const cli::Family& family : cli::families()) {
    for (const cli::CatalogueEntry& entry : family.entries) {
      if (!is_in_share(entry.name, kQuickOneIn)) continue;
      INFO(std::string(entry.name));
      visit(entry.name);
    }
  }
}

std::string json_of(const std::string& name, const Options& options) {
  checker::Report report;
  for (const Run& run : checker::check(catalogued(name), options)) report.entries.push_back({{name}, run});
  return checker::report_json(report);
}

TEST_SUITE("protocols") {
  TEST_CASE("unreduced, the states are those that Rumur counts") {
    const auto states = [](const char* name, int threads) {
      return run_of(name, {.threads = {threads}, .properties = {kExclusion}, .reduce = false}).states;
    };
    CHECK(states("filter", 4) == 239'432);
    CHECK(states("mcs", 5) == 1'252'823);
    CHECK(states("backoff", 4) == states("ttas", 4));  // minimising removes the delay
    if (depth() == Depth::quick) return;
    CHECK(states("filter", 5) == 27'595'773);
    CHECK(states("mcs", 6) == 44'638'533);
  }

  TEST_CASE("reductions change no verdict and no bypass") {
    for_each_entry([](const std::string& name) {
      const Traits traits = catalogued(name)({})->shape().traits;
      const bool grows = catalogued(name)({})->shape().is_lock() && traits.max_threads > 2 && traits.threads == 2;
      const std::vector<int> threads = grows && !name.starts_with("rw") ? std::vector{2, 3} : std::vector<int>{};
      const auto whole =
          checker::check(catalogued(name), {.threads = threads, .memory = {Memory::sc}, .reduce = false});
      const auto reduced = checker::check(catalogued(name), {.threads = threads, .memory = {Memory::sc}});
      for (std::size_t index = 0; index < whole.size(); ++index) {
        CHECK(reduced[index].states <= whole[index].states);
        for (const checker::PropertyResult& result : whole[index].properties) {
          CHECK(verdict(reduced[index], result.name) == result.verdict);
          CHECK(property(reduced[index], result.name).bypass == result.bypass);
        }
      }
    });
  }

  TEST_CASE("with four threads, where cycles are first sought among few, reductions still change nothing") {
    for (const char* const name :
         {"tas", "ticket", "mcs", "mcs-no-wait", "flaky", "burns-lynch", "filter", "futex-mutex"}) {
      if (!is_in_share(name, 3)) continue;
      INFO(std::string(name));
      const Run reduced = run_of(name, {.threads = {4}});
      for (const checker::PropertyResult& result : run_of(name, {.threads = {4}, .reduce = false}).properties) {
        CHECK(verdict(reduced, result.name) == result.verdict);
        CHECK(property(reduced, result.name).bypass == result.bypass);
      }
    }
  }

  TEST_CASE("symmetry is found through thread ids and node numbers in memory, and only where it is there") {
    const auto is_folded = [](const char* name) {
      return std::ranges::count(run_of(name, {.threads = {3}}).reductions, "symmetry") == 1;
    };
    CHECK(is_folded("mcs"));
    CHECK(is_folded("clh"));
    CHECK_FALSE(is_folded("filter"));
    CHECK_FALSE(is_folded("bakery"));
    CHECK(property(run_of("mcs", {.threads = {7}}), kWaiting).bypass == 6);
    CHECK(verdict(run_of("tas", {.threads = {16}}), kExclusion) == Verdict::holds);
  }

  TEST_CASE("every counterexample can be saved and replayed") {
    int replayed = 0;
    for_each_entry([&](const std::string& name) {
      for (const Memory memory : {Memory::sc, Memory::pso, Memory::cxx}) {
        if (memory != Memory::sc && name.starts_with("philosophers")) continue;
        for (const checker::SavedTrace& saved : checker::read_counterexamples(json_of(name, {.memory = {memory}}))) {
          const checker::Rechecked again =
              checker::recheck(catalogued(name), saved.entry.run, saved.property, saved.entry.role, saved.trace, {});
          REQUIRE(again.departure == "");
          CHECK(again.run.properties[0].trace.value().steps.size() == saved.trace.steps.size());
          ++replayed;
        }
      }
    });
    CHECK(replayed > scaled(200));
  }

  TEST_CASE("the report does not depend on the number of workers") {
    for (const char* const name : {"filter", "bakery-no-choosing", "mcs-no-wait"}) {
      if (!is_in_share(name, 3)) continue;
      const auto report = [&](int workers) {
        return json_of(
            name, {.threads = {4}, .memory = {Memory::sc}, .bounds = {}, .reduce = name[0] != 'm', .workers = workers});
      };
      const std::string alone = report(1);
      CHECK((report(2) == alone));
      CHECK((report(5) == alone));
    }
  }

  TEST_CASE("from three to five threads the queue locks cost the same, and ticket more" * OneIn{4}) {
    const auto cost = [](const char* name, int threads) {
      return run_of(name, {.threads = {threads}, .properties = {kExclusion}, .cost = true})
          .cost.value()
          .worst_case.value();
    };
    for (const char* const name : {"anderson", "clh", "mcs"}) CHECK(cost(name, 5) == cost(name, 3));
    CHECK(cost("ticket", 5) == cost("ticket", 3) + 2);
  }

  TEST_CASE("a deadlock says who waits for what") {
    const std::string cycle = story(run_of("locks-opposite-order"), kDeadlock);
    CHECK(contains(cycle, "Thread 0 waits for b, held by thread 1."));
    CHECK(contains(cycle, "Wait-for cycle: thread 0 -> b -> thread 1 -> a -> thread 0."));
    CHECK(contains(cycle, "all asleep"));
    CHECK(contains(story(run_of("semaphores-opposite-order"), kDeadlock), "Wait-for cycle"));
    CHECK(contains(story(run_of("relock-plain"), kDeadlock), "held by itself"));
    CHECK(contains(story(run_of("join-without-lock"), kDeadlock), "Lost wake-up: at step 4, child 1 signalled ended"));
    CHECK(contains(story(run_of("want-flags"), kDeadlock), "all spinning"));
    CHECK(contains(story(run_of("counter-locked-crash"), kDeadlock), "(crashed)"));
  }

  TEST_CASE("traces explain weak memory and the scheduler") {
    CHECK(contains(story(run_of("peterson-acq-rel", {.memory = {Memory::tso}}), kExclusion),
                   "still in the buffer of thread"));
    CHECK(contains(story(run_of("peterson-acq-rel", {.memory = {Memory::cxx}}), kExclusion),
                   "stale: reads the initial value, and misses"));
    CHECK(contains(story(run_of("mcs-relaxed-link", {.memory = {Memory::cxx}}), kDeadlock),
                   "lands before the store of step"));
    CHECK(contains(story(run_of("mcs-relaxed-link", {.memory = {Memory::pso}}), kDeadlock), "drains node["));
    CHECK(contains(story(run_of("ttas-relaxed-unlock", {.memory = {Memory::cxx}}), kRaces),
                   "(acquire) reads locked from step "));
    CHECK(contains(story(run_of("priority-inversion"), kStarvation), "pre-empts low 0"));
    CHECK(contains(story(run_of("counter-locked-crash"), kDeadlock), "CRASHES"));
  }
}

}  // namespace
}  // namespace lockcheck::tests
