// Each abstraction against a search without it, on random protocols that are small enough for both.
#include <map>
#include <random/scripted.hpp>
#include <random>

namespace lockcheck::tests {
namespace {

/// How often each verdict was reached with the abstraction at work.
using Tally = std::map<Verdict, int>;

/// `other` may itself be bounded, so it only has to bear `abstract` out as far as it can.
void compare(const Run& abstract, const Run& other, Tally& tally) {
  for (const checker::PropertyResult& result : abstract.properties) {
    INFO(result.name);
    const checker::PropertyResult& expected = property(other, result.name);
    ++tally[result.verdict];
    if (expected.verdict == Verdict::holds) CHECK(result.verdict != Verdict::violated);
    if (result.verdict == Verdict::holds) {
      CHECK(expected.verdict != Verdict::violated);
      CHECK(expected.bypass == result.bypass);
    }
    for (const checker::RoleResult& role : result.roles) {
      const auto twin = std::ranges::find(expected.roles, role.name, &checker::RoleResult::name);
      if (role.verdict == Verdict::holds && twin != expected.roles.end()) CHECK(twin->verdict != Verdict::violated);
    }
  }
}

bool used(const Run& run, const std::string& reduction) { return std::ranges::count(run.reductions, reduction) > 0; }

/// Changes the same instruction of each thread.
template <class Change>
void change_one(Script& script, std::size_t which, Change change) {
  for (Code& code : script.threads) change(code[which % code.size()]);
}

/// Its loops run out of patience, and go on at some other place of the same code.
Script with_spin_counts(unsigned seed, bool weak_orders) {
  Script script = random_script(seed, weak_orders);
  std::mt19937 random(seed);
  const Code code = script.threads[0];
  for (std::size_t at = 0; at < code.size(); ++at) {
    const bool loops =
        code[at].otherwise >= 0 && code[at].otherwise <= int(at) && code[at].otherwise != code[at].if_equal;
    if (!loops) continue;
    const Instruction& other = code[random() % code.size()];
    const int when_tired = random() % 2 == 0 ? kGaveUp : random() % 2 == 0 ? other.if_equal : code[at].if_equal;
    change_one(script, at,
               [&](Instruction& spin) { std::tie(spin.patience, spin.when_tired) = std::pair(32, when_tired); });
  }
  return script;
}

Script with_tally(unsigned seed, int modulus) {
  Script script = random_script(seed, false);
  std::mt19937 random(seed);
  script.tally_modulus = modulus;
  const int unlucky = random() % 2 == 0 ? -1 : modulus / 2 + int(random() % unsigned(modulus / 2));
  change_one(script, random(),
             [&](Instruction& counted) { std::tie(counted.tallies, counted.unlucky) = std::pair(true, unlucky); });
  return script;
}

TEST_SUITE("abstractions") {
  TEST_CASE("what a summary of old stores proves, a search with more stores does not refute") {
    for (const Memory memory : {Memory::tso, Memory::pso, Memory::cxx}) {
      Tally tally;
      int hidden_bugs = 0;
      // So few stores hide many bugs from the first search, and leave them to the proof.
      const int fewest = memory == Memory::cxx ? 1 : 2;
      for (unsigned seed = 0; seed < seeds(500); ++seed) {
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
        compare(proved, larger, tally);
        for (const checker::PropertyResult& result : capped.properties)
          hidden_bugs += result.verdict != Verdict::violated && is_violated(larger, result.name) ? 1 : 0;
      }
      INFO(name_of(memory));
      CHECK(tally[Verdict::holds] >= 100);
      CHECK(hidden_bugs >= 3);
    }
  }

  TEST_CASE("folded spins give the verdicts of the exact search") {
    for (const Memory memory : {Memory::sc, Memory::tso, Memory::cxx}) {
      Tally tally;
      for (unsigned seed = 0; seed < seeds(memory == Memory::sc ? 400 : 60); ++seed) {
        INFO("seed ", seed, " under ", name_of(memory));
        const Script script = with_spin_counts(seed, memory != Memory::sc);
        if (script.size() > 2) continue;
        const Settings bounds{{"stores", 2}, {"proof-states", 20'000}, {"reordered-states", 20'000}};
        const Run folded = check_script(script, {.memory = {memory}, .bounds = bounds});
        if (!used(folded, "folded-spins")) continue;
        const Run exact = check_script(script, {.memory = {memory}, .bounds = bounds, .reduce = false});
        compare(folded, exact, tally);
        for (const checker::PropertyResult& result : exact.properties)
          CHECK(is_violated(folded, result.name) == (result.verdict == Verdict::violated));
      }
      INFO(name_of(memory));
      CHECK(tally[Verdict::holds] >= 20);
      CHECK(tally[Verdict::violated] >= 20);
    }
  }

  TEST_CASE("values are erased only where they decide nothing") {
    Tally erased;
    Tally kept;
    for (unsigned seed = 0; seed < seeds(300); ++seed) {
      INFO("seed ", seed);
      const Script script = with_tally(seed, 64);
      if (script.size() > 2) continue;
      const Run run = check_script(script, {.bounds = {{"values", 64}}});
      const Run exact = check_script(script, {.bounds = {{"values", 64}}, .reduce = false});
      compare(run, exact, used(run, "idle-values") ? erased : kept);
    }
    for (Tally* const tally : {&erased, &kept}) {
      CHECK((*tally)[Verdict::holds] >= 100);
      CHECK((*tally)[Verdict::violated] >= 100);
    }
  }

  TEST_CASE("counters searched in full give the verdicts of automata that are closed over every value") {
    Tally tally;
    for (unsigned seed = 0; seed < seeds(150); ++seed) {
      INFO("seed ", seed);
      const Script script = with_tally(seed, 512);
      if (script.size() > 2) continue;
      bool was_tried = false;
      const auto log = [&](const std::string& line) { was_tried = was_tried || contains(line, "counters in full"); };
      const Run run = check_script(script, {.log = log});
      Tally others;
      compare(run, check_script(script, {.bounds = {{"values", 512}}, .reduce = false}), was_tried ? tally : others);
    }
    CHECK(tally[Verdict::holds] >= 20);
    CHECK(tally[Verdict::violated] >= 5);
  }
}

}  // namespace
}  // namespace lockcheck::tests
