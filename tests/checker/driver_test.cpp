// The policy and the ledger, on made-up evidence. Nothing is searched.
#include <lockcheck/checker/engine/driver/policy.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <random>
#include <support/checks.hpp>

namespace lockcheck::tests {
namespace {

using checker::Attempt;
using checker::Covering;
using checker::Ending;
using checker::Evidence;
using checker::Ledger;
using checker::Narrow;
using checker::PropertyFinding;

Ledger ledger_for(std::vector<std::string> properties, Memory memory = Memory::sc) {
  checker::Request request{checker::sizing_of({}, 2), memory, std::move(properties)};
  request.setup.seq_cst_in_order = memory == Memory::cxx;
  return Ledger(request);
}

Attempt next(const Ledger& ledger) {
  const auto attempt = next_attempt(ledger);
  REQUIRE(attempt);
  return *attempt;
}

/// Answers the next attempt.
Attempt answer(Ledger& ledger, Evidence evidence) {
  Attempt attempt = next(ledger);
  merge(ledger, attempt, std::move(evidence));
  return attempt;
}

PropertyFinding unbroken(const char* name) { return {name, checker::Unbroken{}}; }
PropertyFinding refuted(const char* name, std::size_t steps = 1) {
  checker::Trace trace;
  trace.steps.resize(steps);
  return {name, checker::Refuted{trace}};
}

/// Any mix at all, even one that no honest stage would give.
Evidence random_evidence(const Attempt& attempt, std::mt19937& random) {
  const auto one_in = [&](unsigned chances) { return random() % chances == 0; };
  Evidence evidence{one_in(3) ? Ending::exhausted : Ending(random() % (unsigned(Ending::limit) + 1)), "why"};
  evidence.states = std::size_t{1} << (random() % 24);
  if (one_in(3)) evidence.cuts.push_back({one_in(2) ? "values" : "stores", 4});
  if (one_in(2)) evidence.growth = {{{{0, 1}}}, {{0, 0, 250}, {0, 0, 500}}, 512};
  evidence.omits_reorderings = attempt.setup.seq_cst_in_order && one_in(2);
  evidence.has_merged_steps = one_in(2);
  evidence.has_extrapolated = one_in(2);
  evidence.has_folded_spins = !one_in(4);
  evidence.shares_actors = one_in(3);
  for (const std::string& name : attempt.properties) {
    PropertyFinding finding = one_in(4) ? refuted(name.c_str(), random() % 9) : unbroken(name.c_str());
    if (one_in(5)) finding.result = checker::Open{};
    if (one_in(25)) finding.result = checker::Unreplayed{"step 3 differs"};
    const bool is_refuted = std::holds_alternative<checker::Refuted>(finding.result);
    finding.roles.push_back({"reader", one_in(2) ? finding.result : checker::Unbroken{}});
    if (is_refuted && one_in(8)) finding.roles[0].result = checker::Unreplayed{"step 2 differs"};
    evidence.findings.push_back(std::move(finding));
  }
  return evidence;
}

/// What the evidence so far would justify, judged without the ledger.
struct Grounds {
  void add(const Attempt& attempt, const Evidence& evidence) {
    const bool saw_every_state = evidence.ending == Ending::exhausted || evidence.ending == Ending::limit;
    for (const PropertyFinding& finding : evidence.findings) {
      if (std::holds_alternative<checker::Refuted>(finding.result)) replayed.insert(finding.property);
      if (std::holds_alternative<checker::Refuted>(finding.roles[0].result))
        replayed.insert(finding.property + ":reader");
      if (!attempt.is_covering() || !saw_every_state) continue;
      const bool is_proof = evidence.cuts.empty() && (!evidence.omits_reorderings || finding.property == kWaiting);
      const auto note = [&](const std::string& name) {
        searched.insert(name);
        if (is_proof) proved.insert(name);
      };
      if (std::holds_alternative<checker::Unbroken>(finding.result)) note(finding.property);
      if (std::holds_alternative<checker::Unbroken>(finding.roles[0].result)) note(finding.property + ":reader");
    }
  }

  [[nodiscard]] bool justify(Verdict verdict, const std::string& property, const std::string& role = "") const {
    if (verdict == Verdict::holds) return proved.contains(property + role);
    if (verdict == Verdict::holds_within_bounds) return searched.contains(property + role);
    return verdict == Verdict::incomplete || replayed.contains(property + role);
  }

  [[nodiscard]] bool contradict_each_other() const {
    return std::ranges::any_of(proved, [&](const std::string& name) { return replayed.contains(name); });
  }

  std::set<std::string> proved;
  std::set<std::string> searched;
  std::set<std::string> replayed;
};

void check_grounded(const Ledger& ledger, const Grounds& grounds) {
  for (const checker::PropertyResult& result : ledger.run.properties) {
    INFO(result.name, " ", name_of(result.verdict));
    REQUIRE(grounds.justify(result.verdict, result.name));
    REQUIRE((result.verdict == Verdict::violated) == grounds.replayed.contains(result.name));
    REQUIRE((result.verdict != Verdict::violated || result.trace));
    for (const checker::RoleResult& role : result.roles) {
      REQUIRE(grounds.justify(role.verdict, result.name, ":" + role.name));
      REQUIRE((role.verdict != Verdict::violated || role.trace));
    }
  }
}

TEST_SUITE("checker") {
  TEST_CASE("no mix of evidence gives holds without a proof, or violated without a replay") {
    std::map<Verdict, int> seen;
    for (unsigned seed = 0; seed < 20'000; ++seed) {
      INFO("seed ", seed);
      std::mt19937 random(seed);
      Ledger ledger = ledger_for({kExclusion, kDeadlock, kWaiting}, seed % 2 == 0 ? Memory::sc : Memory::cxx);
      ledger.request.fail_fast = seed % 5 == 0;
      Grounds grounds;
      try {
        for (int attempts = 0; const auto attempt = next_attempt(ledger); ++attempts) {
          REQUIRE(attempts < 200);
          const Evidence evidence = random_evidence(*attempt, random);
          grounds.add(*attempt, evidence);
          merge(ledger, *attempt, evidence);
          check_grounded(ledger, grounds);
        }
      } catch (const InputError&) {
        CHECK_FALSE(ledger.departure.empty());
      } catch (const std::logic_error&) {
        CHECK(grounds.contradict_each_other());
      }
      for (const checker::PropertyResult& result : ledger.run.properties) ++seen[result.verdict];
    }
    for (const Verdict kind : {Verdict::holds, Verdict::holds_within_bounds, Verdict::incomplete, Verdict::violated})
      CHECK(seen[kind] > 1000);
  }

  TEST_CASE("a paused search is looked at for cycles, and a look proves nothing") {
    Ledger ledger = ledger_for({kDeadlock});
    CHECK(answer(ledger, {.ending = Ending::paused, .states = checker::threshold::kFirstPause}).is_covering());
    CHECK(answer(ledger, {.findings = {unbroken(kDeadlock)}}).seeks(Narrow::cycles));
    CHECK(verdict(ledger.run, kDeadlock) == Verdict::incomplete);
    CHECK(std::get<Covering>(next(ledger).scope).pause_at > checker::threshold::kFirstPause);
    answer(ledger, {.findings = {unbroken(kDeadlock)}});
    CHECK(verdict(ledger.run, kDeadlock) == Verdict::holds);
    CHECK_FALSE(next_attempt(ledger));
  }

  TEST_CASE("after a limit, what was explored is still looked at") {
    Ledger ledger = ledger_for({kDeadlock});
    answer(ledger, {.ending = Ending::limit, .why = "time is up", .states = 100});
    CHECK(std::get<Narrow>(answer(ledger, {.ending = Ending::too_large, .findings = {refuted(kDeadlock)}}).scope)
              .is_after_limit);
    CHECK(is_violated(ledger.run, kDeadlock));
    CHECK_FALSE(next_attempt(ledger));
  }

  TEST_CASE("under c++ the cheap attempt comes first, and cannot prove what it has left out") {
    Ledger ledger = ledger_for({kExclusion}, Memory::cxx);
    CHECK(answer(ledger, {.findings = {unbroken(kExclusion)}, .omits_reorderings = true}).setup.seq_cst_in_order);
    CHECK(verdict(ledger.run, kExclusion) == Verdict::incomplete);
    CHECK_FALSE(answer(ledger, {.ending = Ending::too_large}).setup.seq_cst_in_order);
    CHECK(verdict(ledger.run, kExclusion) == Verdict::holds_within_bounds);
  }

  TEST_CASE("a schedule that does not replay is tried with each abstraction off in turn, and is then an error") {
    Ledger ledger = ledger_for({kExclusion});
    const Evidence departs{.findings = {{kExclusion, checker::Unreplayed{"step 3 differs"}}},
                           .has_extrapolated = true,
                           .has_folded_spins = true};
    CHECK(answer(ledger, departs).setup.extrapolates);
    const checker::Setup second = answer(ledger, departs).setup;
    CHECK((!second.extrapolates && second.folds_spins));
    CHECK_FALSE(answer(ledger, departs).setup.folds_spins);
    CHECK(verdict(ledger.run, kExclusion) == Verdict::incomplete);
    CHECK_THROWS_AS(next_attempt(ledger), InputError);
  }

  TEST_CASE("a proof that fails leaves the bounded verdict, and one that succeeds leaves no bound") {
    for (const bool succeeds : {false, true}) {
      Ledger ledger = ledger_for({kExclusion}, Memory::cxx);
      answer(ledger, {.findings = {unbroken(kExclusion)}, .cuts = {{"stores", 3}}, .notes = {"old stores"}});
      CHECK(answer(ledger, {.findings = {{kExclusion, checker::Unreplayed{}}}}).is_proof());
      CHECK(verdict(ledger.run, kExclusion) == Verdict::holds_within_bounds);
      answer(ledger, {.ending = succeeds ? Ending::exhausted : Ending::too_large, .findings = {unbroken(kExclusion)}});
      CHECK(verdict(ledger.run, kExclusion) == (succeeds ? Verdict::holds : Verdict::holds_within_bounds));
      CHECK(ledger.run.cut_by.empty() == succeeds);
      CHECK(ledger.run.notes.empty() == succeeds);
      CHECK_FALSE(next_attempt(ledger));
    }
  }

  TEST_CASE("a role whose schedule does not replay is not violated beside another, but searched again") {
    Ledger ledger = ledger_for({kStarvation});
    PropertyFinding finding = refuted(kStarvation);
    finding.roles = {{"reader", finding.result}, {"writer", checker::Unreplayed{"step 3 differs"}}};
    answer(ledger, {.findings = {finding}, .has_folded_spins = true});
    CHECK(property(ledger.run, kStarvation).roles.at(0).verdict == Verdict::violated);
    CHECK(property(ledger.run, kStarvation).roles.at(1).verdict == Verdict::incomplete);
    CHECK_FALSE(next(ledger).setup.folds_spins);
  }

  TEST_CASE("a proof may raise a replayed bypass, but one that lowers it is an internal error") {
    const auto bypass = [](int figure, bool has_trace) {
      return PropertyFinding{kWaiting,
                             checker::Unbroken{figure, has_trace ? std::optional(checker::Trace{}) : std::nullopt}};
    };
    Ledger bounded = ledger_for({kWaiting}, Memory::cxx);
    answer(bounded, {.findings = {bypass(2, true)}, .cuts = {{"stores", 3}}});
    const auto after_proof = [&](const PropertyFinding& proved) {
      Ledger ledger = bounded;
      const Attempt proof = answer(ledger, {.findings = {proved}});
      REQUIRE(proof.is_proof());
      return std::pair(verdict(ledger.run, kWaiting), property(ledger.run, kWaiting).bypass.value_or(-1));
    };
    CHECK(after_proof(bypass(2, false)) == std::pair(Verdict::holds, 2));
    CHECK(after_proof(bypass(3, true)) == std::pair(Verdict::holds, 3));
    CHECK(after_proof(bypass(3, false)) == std::pair(Verdict::holds_within_bounds, 2));
    CHECK_THROWS_AS(after_proof(bypass(1, true)), std::logic_error);
    CHECK_THROWS_AS(after_proof(bypass(1, false)), std::logic_error);
  }

  TEST_CASE("a counterexample to what is proved is an internal error, in either order") {
    for (const bool is_proved_first : {false, true}) {
      Ledger ledger = ledger_for({kDeadlock});
      const Attempt search = answer(ledger, {.findings = {is_proved_first ? unbroken(kDeadlock) : refuted(kDeadlock)}});
      const Evidence other{.findings = {is_proved_first ? refuted(kDeadlock) : unbroken(kDeadlock)}};
      CHECK_THROWS_AS(merge(ledger, search, other), std::logic_error);
    }
  }

  TEST_CASE("a limit in a hunt is remembered, and one in a proof that cannot refute is not") {
    for (const bool is_hunt : {false, true}) {
      Ledger ledger = ledger_for({kExclusion}, Memory::cxx);
      Evidence bounded{.findings = {unbroken(kExclusion)}, .cuts = {{is_hunt ? "values" : "stores", 3}}};
      if (is_hunt) bounded.growth = {{{{0, 1}}}, {{0, 0, 250}}, {}};
      answer(ledger, bounded);
      CHECK(answer(ledger, {.ending = Ending::limit, .why = "time is up"}).seeks(Narrow::wrap) == is_hunt);
      CHECK(ledger.run.was_ended_early == is_hunt);
    }
  }

  TEST_CASE("a trace of merged steps gives way to a shorter one") {
    Ledger ledger = ledger_for({kExclusion});
    answer(ledger, {.ending = Ending::paused, .findings = {refuted(kExclusion, 7)}, .has_merged_steps = true});
    CHECK(
        answer(ledger, {.ending = Ending::paused, .findings = {refuted(kExclusion, 5)}}).seeks(Narrow::shortest_trace));
    CHECK(property(ledger.run, kExclusion).trace->steps.size() == 5);
    CHECK_FALSE(next_attempt(ledger));
  }
}

}  // namespace
}  // namespace lockcheck::tests
