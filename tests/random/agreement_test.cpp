#include <map>
#include <random/naive.hpp>
#include <random/scripted.hpp>

namespace lockcheck::tests {
namespace {

void compare(const Run& run, const Script& script, const naive::Answer& answer) {
  const auto expected = [](bool violated) { return violated ? Verdict::violated : Verdict::holds; };
  CHECK(verdict(run, kExclusion) == expected(answer.steps_to_conflict.has_value()));
  CHECK(verdict(run, kAssertions) == expected(answer.assertion_fails));
  CHECK(verdict(run, kDeadlock) == expected(answer.deadlocks));
  CHECK(verdict(run, kStarvation) == expected(answer.starves));
  if (script.kind == Script::program || !answer.all_accesses_are_steps) return;
  CHECK(verdict(run, kWaiting) == expected(!answer.bypass));
  CHECK(property(run, kWaiting).bypass.value_or(-1) == answer.bypass.value_or(-1));
  if (const auto& trace = property(run, kExclusion).trace)
    CHECK(int(trace->steps.size()) == answer.steps_to_conflict.value_or(-1));
}

bool uses(const Script& script, Op op) { return std::ranges::count(script.threads[0], op, &Instruction::op) > 0; }

TEST_CASE("random protocols get the naive explorer's answers, with reductions and without" *
          doctest::test_suite("random")) {
  std::map<std::string, int> tally;
  for (unsigned seed = 0; seed < seeds(4000); ++seed) {
    INFO("seed ", seed);
    const Script script = random_script(seed, false);
    const auto answer = naive::explore(script);
    if (!answer) continue;
    const Run whole = check_script(script, {.reduce = false});
    const Run reduced = check_script(script, {});
    compare(whole, script, *answer);
    compare(reduced, script, *answer);
    check_agrees(reduced, whole);
    for (const checker::PropertyResult& result : whole.properties)
      ++tally[result.name + " " + std::string(name_of(result.verdict))];
    if (answer->all_accesses_are_steps) ++tally["compared in full"];
    if (answer->bypass > 1) ++tally["a bypass above one"];
    if (script.kind == Script::program) ++tally["program"];
    if (uses(script, Op::weak_cas)) ++tally["weak compare-and-swap"];
    if (uses(script, Op::wait) || uses(script, Op::futex_wait)) ++tally["sleeps"];
    const bool folded = std::ranges::count(reduced.reductions, "symmetry") > 0;
    ++tally[folded ? "symmetric" : "not symmetric"];
  }
  CHECK(tally["compared in full"] >= scaled(2000));
  CHECK(tally.size() == 17);  // two verdicts for each of five properties, and the seven kinds above
  for (const auto& entry : tally) CHECK_MESSAGE(entry.second >= scaled(10), entry.first);
}

TEST_CASE("random protocols get the naive explorer's answer on the order of arrival" * doctest::test_suite("random")) {
  std::map<Verdict, int> tally;
  for (unsigned seed = 0; seed < seeds(1000); ++seed) {
    INFO("seed ", seed);
    const Script script = random_script(seed, false);
    const auto answer = script.kind == Script::program ? std::nullopt : naive::explore(script);
    if (!answer || !answer->all_accesses_are_steps) continue;
    for (const bool reduce : {false, true}) {
      const Verdict found = verdict(check_script(script, {.properties = {kArrival}, .reduce = reduce}), kArrival);
      CHECK(found == (answer->jumps_queue ? Verdict::violated : Verdict::holds));
      ++tally[found];
    }
  }
  CHECK(tally[Verdict::holds] >= 50);
  CHECK(tally[Verdict::violated] >= 50);
}

TEST_CASE("with fair primitives, random protocols get the naive explorer's answers" * doctest::test_suite("random")) {
  int changed = 0;
  for (unsigned seed = 0; seed < seeds(1500); ++seed) {
    INFO("seed ", seed);
    const Script script = random_script(seed, false);
    const auto answer = uses(script, Op::lock) || uses(script, Op::acquire)
                            ? naive::explore(script, {.fair_primitives = true})
                            : std::nullopt;
    if (!answer) continue;
    for (const bool reduce : {false, true})
      compare(check_script(script, {.reduce = reduce, .fair_primitives = true}), script, *answer);
    const Run unfair = check_script(script, {.properties = {kStarvation}});
    if (answer->starves || !is_violated(unfair, kStarvation)) continue;
    ++changed;
    CHECK(property(unfair, kStarvation).trace.value().needs_unfair_primitive);
  }
  CHECK(changed >= scaled(30));
}

TEST_CASE("under safe and regular, random protocols get the naive explorer's answers" * doctest::test_suite("random")) {
  std::map<Memory, int> changed;
  for (unsigned seed = 0; seed < seeds(700); ++seed) {
    INFO("seed ", seed);
    Script script = random_script(seed, false, 2);
    for (Code& code : script.threads) {
      for (std::size_t at = 0; at < code.size(); ++at) {
        if (code[at].op > Op::store && code[at].op != Op::choose)
          code[at].op = (seed >> at) % 2 == 0 ? Op::load : Op::store;
      }
    }
    const auto under_sc = naive::explore(script);
    for (const auto& [memory, registers] :
         {std::pair{Memory::safe, naive::Rules::safe}, {Memory::regular, naive::Rules::regular}}) {
      const std::string_view model = name_of(memory);
      INFO(model);
      auto answer = naive::explore(script, {registers});
      if (!answer || !under_sc) continue;
      answer->all_accesses_are_steps = false;  // the naive explorer finds doorways only where a store is one step
      compare(check_script(script, {.memory = {memory}}), script, *answer);
      const auto verdicts = [](const naive::Answer& one) {
        return std::tuple(one.steps_to_conflict.has_value(), one.deadlocks, one.starves, one.assertion_fails);
      };
      changed[memory] += verdicts(*answer) != verdicts(*under_sc) ? 1 : 0;
    }
  }
  CHECK(changed[Memory::safe] >= scaled(10));
  CHECK(changed[Memory::regular] >= scaled(10));
}

TEST_CASE("a weaker memory model violates whatever a stronger one does" * doctest::test_suite("weak-memory")) {
  std::map<Memory, int> new_violations;
  for (unsigned seed = 0; seed < seeds(600); ++seed) {
    INFO("seed ", seed);
    const Script script = random_script(seed, true);
    Run stronger = check_script(script, {});
    for (const Memory memory : {Memory::tso, Memory::pso, Memory::cxx}) {
      Run weaker = check_script(script, {.memory = {memory}, .bounds = {{"stores", 2}, {"proof-states", 1}}});
      for (const checker::PropertyResult& result : stronger.properties) {
        INFO(result.name, " under ", name_of(memory));
        REQUIRE(verdict(weaker, result.name) != Verdict::incomplete);
        if (result.verdict == Verdict::violated) CHECK(is_violated(weaker, result.name));
        if (result.verdict != Verdict::violated && is_violated(weaker, result.name)) ++new_violations[memory];
      }
      stronger = std::move(weaker);
    }
  }
  CHECK(new_violations[Memory::tso] > 0);
  CHECK(new_violations[Memory::cxx] > 0);
}

TEST_CASE("reductions change no verdict under weak memory" * doctest::test_suite("weak-memory")) {
  for (unsigned seed = 1000; seed < 1000 + seeds(400); ++seed) {
    INFO("seed ", seed);
    const Script script = random_script(seed, true);
    for (const Memory memory : {Memory::pso, Memory::cxx}) {
      const Run whole =
          check_script(script, {.memory = {memory}, .bounds = {{"stores", 2}, {"proof-states", 1}}, .reduce = false});
      const Run reduced = check_script(script, {.memory = {memory}, .bounds = {{"stores", 2}, {"proof-states", 1}}});
      INFO(name_of(memory));
      check_agrees(reduced, whole);
    }
  }
}

}  // namespace
}  // namespace lockcheck::tests
