// The policy and the ledger, on made-up evidence. Nothing is searched.
#include <lockcheck/checker/engine/driver/policy.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <random>
#include <support/checks.hpp>

namespace lockcheck::tests {
namespace {

using checker::Aim;
using checker::Attempt;
using checker::Ending;
using checker::Evidence;
using checker::Layer;
using checker::Ledger;
using checker::PropertyFinding;

Ledger ledger_for(std::vector<std::string> properties, Memory memory = Memory::sc) {
  checker::Request request{checker::sizing_of({}, 2), memory, std::move(properties)};
  request.setup.layers = checker::kUsualLayers;
  request.setup.layers.set(Layer::seq_cst_in_order, memory == Memory::cxx);
  return Ledger(request);
}

Attempt next(const Ledger& ledger) {
  const auto attempt = next_attempt(ledger);
  REQUIRE(attempt);
  return *attempt;
}

/// Answers the next attempt. Unless the evidence says otherwise, the search has ended.
Attempt answer(Ledger& ledger, Evidence evidence) {
  if (evidence.ending == Ending::unfinished) evidence.ending = Ending::exhausted;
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
  for (const checker::LayerInfo& info : checker::kLayers)
    evidence.fired.set(info.layer, attempt.layers().has(info.layer) && !one_in(2));
  evidence.may_forget = !one_in(3);
  evidence.may_weaken = !one_in(3);
  if (attempt.awaits_shortcut && one_in(2))
    return {.ending = Ending::too_large, .may_forget = true, .may_weaken = true};
  // The shortcut needs a long row of luck.
  const bool is_kind = attempt.is_of_shortcut() && !one_in(3);
  if (is_kind) evidence = {.ending = Ending::exhausted, .fired = evidence.fired};
  for (const std::string& name : attempt.properties) {
    PropertyFinding finding = one_in(is_kind ? 12 : 4) ? refuted(name.c_str(), random() % 9) : unbroken(name.c_str());
    if (auto* const figure = name == kWaiting ? std::get_if<checker::Unbroken>(&finding.result) : nullptr) {
      figure->bypass = one_in(4) ? 2 : 1;
      if (attempt.setup.summary() == checker::Summary::none) figure->witness.emplace();
    }
    if (!is_kind && one_in(5)) finding.result = checker::Open{};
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
      const bool is_partial = attempt.layers().meets(
          {Layer::nearest_states, Layer::sequential_runs, Layer::shifted_counters, Layer::head_start});
      const bool is_proof =
          evidence.cuts.empty() && (!evidence.fired.has(Layer::seq_cst_in_order) || finding.property == kWaiting);
      const auto note = [&](const std::string& name, const checker::Result& result) {
        const auto* const figure = std::get_if<checker::Unbroken>(&result);
        if (figure != nullptr && figure->witness) reached[name].insert(figure->bypass);
        if (figure == nullptr || is_partial || !saw_every_state) return;
        searched.insert(name);
        if (is_proof) proved[name].insert(figure->bypass);
      };
      note(finding.property, finding.result);
      note(finding.property + ":reader", finding.roles[0].result);
    }
  }

  [[nodiscard]] bool justify(Verdict verdict, const std::string& property, const std::string& role = "") const {
    if (verdict == Verdict::holds) return proved.contains(property + role);
    if (verdict == Verdict::holds_within_bounds) return searched.contains(property + role);
    return verdict == Verdict::incomplete || replayed.contains(property + role);
  }

  [[nodiscard]] bool contradict_each_other() const {
    return std::ranges::any_of(proved, [&](const auto& entry) {
      const auto& [name, bounds] = entry;
      return replayed.contains(name) || bounds.size() > 1 ||
             (reached.contains(name) && *reached.at(name).rbegin() > *bounds.begin());
    });
  }

  /// By property: the bypasses that a proof has as its upper bound, and those that a trace reaches.
  std::map<std::string, std::set<std::optional<int>>> proved;
  std::map<std::string, std::set<std::optional<int>>> reached;
  std::set<std::string> searched;
  std::set<std::string> replayed;
};

void check_grounded(const Ledger& ledger, const Grounds& grounds) {
  for (const checker::PropertyResult& result : ledger.run.properties) {
    INFO(result.name, " ", name_of(result.verdict));
    REQUIRE(grounds.justify(result.verdict, result.name));
    REQUIRE((result.verdict == Verdict::violated) == grounds.replayed.contains(result.name));
    REQUIRE((result.verdict != Verdict::violated || result.trace));
    if (result.verdict == Verdict::holds && result.bypass) {
      REQUIRE(grounds.proved.at(result.name).contains(result.bypass));
      REQUIRE(grounds.reached.at(result.name).contains(result.bypass));
    }
    for (const checker::RoleResult& role : result.roles) {
      REQUIRE(grounds.justify(role.verdict, result.name, ":" + role.name));
      REQUIRE((role.verdict != Verdict::violated || role.trace));
    }
  }
}

TEST_SUITE("checker") {
  TEST_CASE("no mix of evidence gives holds without a proof, or violated without a replay") {
    std::map<Verdict, int> seen;
    int shortcuts = 0;
    int longer_searches = 0;
    for (unsigned seed = 0; seed < 30'000; ++seed) {
      INFO("seed ", seed);
      std::mt19937 random(seed);
      const Memory memory = seed >= 20'000 ? Memory::tso : seed % 2 == 0 ? Memory::sc : Memory::cxx;
      Ledger ledger = ledger_for({kExclusion, kDeadlock, kWaiting}, memory);
      ledger.request.fail_fast = seed % 5 == 0;
      Grounds grounds;
      try {
        for (int attempts = 0; const auto attempt = next_attempt(ledger); ++attempts) {
          REQUIRE(attempts < 200);
          const Evidence evidence = random_evidence(*attempt, random);
          grounds.add(*attempt, evidence);
          merge(ledger, *attempt, evidence);
          check_grounded(ledger, grounds);
          if (attempt->aim == Aim::shortcut && verdict(ledger.run, kWaiting) == Verdict::holds) ++shortcuts;
          if (attempt->awaits_shortcut && attempt->max_states > ledger.request.before_shortcut) ++longer_searches;
        }
      } catch (const InputError&) {
        CHECK(ledger.departure);
      } catch (const std::logic_error&) {
        CHECK(grounds.contradict_each_other());
      }
      for (const checker::PropertyResult& result : ledger.run.properties) ++seen[result.verdict];
    }
    for (const Verdict kind : {Verdict::holds, Verdict::holds_within_bounds, Verdict::incomplete, Verdict::violated})
      CHECK(seen[kind] > 1500);
    CHECK(shortcuts > 150);
    CHECK(longer_searches > 10);
  }

  TEST_CASE("a search with store buffers gets twice the states of sc before a proof through c++ is tried") {
    Ledger ledger = ledger_for({kExclusion, kDeadlock}, Memory::tso);
    ledger.request.disabled.set(Layer::nearest_states);
    ledger.request.setup.layers.set(Layer::race_free_plain);
    const Evidence large{.ending = Ending::too_large, .may_weaken = true};
    answer(ledger, large);
    CHECK(answer(ledger, {.findings = {unbroken(kDeadlock)}, .states = 80'000}).aim == Aim::lower_bound);
    const Attempt longer = answer(ledger, large);
    CHECK(longer.aim == Aim::search);
    CHECK(longer.max_states == 160'000);
    CHECK(next(ledger).setup.has(Layer::weaker_model));
  }

  TEST_CASE("blank evidence proves nothing, and neither does an attempt with a layer that drops runs") {
    const auto worth = [](const Attempt& attempt, const Evidence& evidence) {
      return checker::Coverage::of(attempt, evidence, kExclusion).verdict();
    };
    CHECK(worth({Aim::search, {}}, {}) == Verdict::incomplete);
    for (const checker::LayerInfo& info : checker::kLayers) {
      INFO(info.name);
      CHECK(worth({Aim::proof, {.layers = {info.layer}}}, {.ending = Ending::exhausted, .fired = {info.layer}}) ==
            (info.effect == checker::Effect::drops_runs ? Verdict::incomplete : Verdict::holds));
    }
  }

  TEST_CASE("no attempt has a layer that is disabled") {
    for (unsigned seed = 0; seed < 2000; ++seed) {
      std::mt19937 random(seed);
      Ledger ledger = ledger_for({kExclusion, kDeadlock}, seed % 2 == 0 ? Memory::sc : Memory::cxx);
      for (const checker::LayerInfo& info : checker::kLayers)
        ledger.request.disabled.set(info.layer, random() % 4 == 0);
      ledger.request.setup.layers = ledger.request.setup.layers - ledger.request.disabled;
      while (const auto attempt = ledger.departure ? std::nullopt : next_attempt(ledger)) {
        REQUIRE(names_of(attempt->layers() & ledger.request.disabled) == std::vector<std::string>{});
        Evidence evidence = random_evidence(*attempt, random);
        std::erase_if(evidence.findings, [](const PropertyFinding& finding) { return finding.property == kDeadlock; });
        for (PropertyFinding& finding : evidence.findings)
          finding = seed % 3 == 0 ? refuted(kExclusion) : unbroken(kExclusion);
        merge(ledger, *attempt, evidence);
      }
    }
  }

  TEST_CASE("a paused search is looked at for cycles, and a look proves nothing") {
    Ledger ledger = ledger_for({kDeadlock});
    CHECK(answer(ledger, {.ending = Ending::paused, .states = checker::threshold::kFirstPause}).aim == Aim::search);
    CHECK(answer(ledger, {.findings = {unbroken(kDeadlock)}}).is_look());
    CHECK(verdict(ledger.run, kDeadlock) == Verdict::incomplete);
    CHECK(next(ledger).pause_at > checker::threshold::kFirstPause);
    answer(ledger, {.findings = {unbroken(kDeadlock)}});
    CHECK(verdict(ledger.run, kDeadlock) == Verdict::holds);
    CHECK_FALSE(next_attempt(ledger));
  }

  TEST_CASE("after a limit, what was explored is still looked at") {
    Ledger ledger = ledger_for({kDeadlock});
    answer(ledger, {.ending = Ending::limit, .why = "time is up", .states = 100});
    CHECK(answer(ledger, {.ending = Ending::too_large, .findings = {refuted(kDeadlock)}}).aim == Aim::last_look);
    CHECK(is_violated(ledger.run, kDeadlock));
    CHECK_FALSE(next_attempt(ledger));
  }

  TEST_CASE("under c++ the cheap attempt comes first, and cannot prove what it has left out") {
    Ledger ledger = ledger_for({kExclusion}, Memory::cxx);
    CHECK(answer(ledger, {.findings = {unbroken(kExclusion)}, .fired = {Layer::seq_cst_in_order}})
              .setup.has(Layer::seq_cst_in_order));
    CHECK(verdict(ledger.run, kExclusion) == Verdict::incomplete);
    CHECK_FALSE(answer(ledger, {.ending = Ending::too_large}).setup.has(Layer::seq_cst_in_order));
    CHECK(verdict(ledger.run, kExclusion) == Verdict::holds_within_bounds);
  }

  TEST_CASE("a schedule that does not replay is tried with each abstraction off in turn, and is then an error") {
    Ledger ledger = ledger_for({kExclusion});
    const Evidence departs{.findings = {{kExclusion, checker::Unreplayed{"step 3 differs"}}},
                           .fired = {Layer::extrapolation, Layer::folded_spins}};
    CHECK(answer(ledger, departs).setup.has(Layer::extrapolation));
    const checker::Setup second = answer(ledger, departs).setup;
    CHECK((!second.has(Layer::extrapolation) && second.has(Layer::folded_spins)));
    CHECK_FALSE(answer(ledger, departs).setup.has(Layer::folded_spins));
    CHECK(verdict(ledger.run, kExclusion) == Verdict::incomplete);
    CHECK_THROWS_AS(next_attempt(ledger), InputError);
  }

  TEST_CASE("a proof that fails leaves the bounded verdict, and one that succeeds leaves no bound") {
    for (const bool succeeds : {false, true}) {
      Ledger ledger = ledger_for({kExclusion}, Memory::cxx);
      answer(ledger, {.findings = {unbroken(kExclusion)},
                      .cuts = {{"stores", 3}},
                      .notes = {{"old stores", checker::Note::bound}}});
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
    answer(ledger, {.findings = {finding}, .fired = {Layer::folded_spins}});
    CHECK(property(ledger.run, kStarvation).roles.at(0).verdict == Verdict::violated);
    CHECK(property(ledger.run, kStarvation).roles.at(1).verdict == Verdict::incomplete);
    CHECK_FALSE(next(ledger).setup.has(Layer::folded_spins));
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
      const Evidence other{.ending = Ending::exhausted,
                           .findings = {is_proved_first ? refuted(kDeadlock) : unbroken(kDeadlock)}};
      CHECK_THROWS_AS(merge(ledger, search, other), std::logic_error);
    }
  }

  TEST_CASE("a limit in a hunt is remembered, and one in a proof that cannot refute is not") {
    for (const bool is_hunt : {false, true}) {
      Ledger ledger = ledger_for({kExclusion}, Memory::cxx);
      Evidence bounded{.findings = {unbroken(kExclusion)}, .cuts = {{is_hunt ? "values" : "stores", 3}}};
      if (is_hunt) bounded.growth = {{{{0, 1}}}, {{0, 0, 250}}, {}};
      answer(ledger, bounded);
      CHECK(answer(ledger, {.ending = Ending::limit, .why = "time is up"}).setup.has(Layer::head_start) == is_hunt);
      CHECK(ledger.run.was_ended_early == is_hunt);
    }
  }

  TEST_CASE("a trace of merged steps gives way to a shorter one") {
    Ledger ledger = ledger_for({kExclusion});
    answer(ledger, {.ending = Ending::paused, .findings = {refuted(kExclusion, 7)}, .fired = {Layer::merged_steps}});
    CHECK(answer(ledger, {.ending = Ending::paused, .findings = {refuted(kExclusion, 5)}}).aim == Aim::shortest_trace);
    CHECK(property(ledger.run, kExclusion).trace->steps.size() == 5);
    CHECK_FALSE(next_attempt(ledger));
  }
}

}  // namespace
}  // namespace lockcheck::tests
