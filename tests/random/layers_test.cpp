// Random subsets of the layers, on random protocols and programs, each against the naive explorer.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/engine/driver/driver.hpp>
#include <lockcheck/checker/front/clients/plain_file.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <map>
#include <random/families.hpp>
#include <random/script_in_c.hpp>
#include <random/scripted.hpp>
#include <random/second_opinion.hpp>
#include <random>

namespace lockcheck::tests {
namespace {

using checker::Layer;
using checker::Layers;

constexpr int kShortPatience = 32;  // long enough to be folded
constexpr int kLongPatience = 300;  // the same in a program

constexpr unsigned kFewestPrograms = 4;  // so that the quick depth has each kind

struct Census {
  std::map<Layer, int> fired;
  std::map<Layer, int> changed_states;
  std::map<Memory, int> scripts;
  std::map<Memory, int> whole;  ///< scripts of which the naive explorer has seen every run
  std::map<std::pair<Memory, Verdict>, int> verdicts;
  int bypasses = 0;
  int symmetric_with_spins = 0;  ///< this and the next, with three threads
  int symmetric_with_fair_primitives = 0;
};

struct Trial {
  Script script;
  Memory memory = Memory::sc;
  naive::Rules rules{};
  int stores = 2;        ///< the checker's
  bool hurries = false;  ///< to the shortcut
  Layers kept{};         ///< in the random subsets
};

using Checker = std::function<Run(const Options&)>;

/// These count as fired whenever they are on, so only the number of states can show them at work.
constexpr Layers kAlwaysFired{Layer::minimisation, Layer::early_knowledge, Layer::level_clocks, Layer::spent_tokens,
                              Layer::race_free_plain};

Layers random_layers(std::mt19937& random, unsigned one_in) {
  Layers layers;
  for (const checker::LayerInfo& info : checker::kLayers) layers.set(info.layer, random() % one_in == 0);
  return layers;
}

Options options_for(const Trial& trial, Layers disabled) {
  return {.memory = {trial.memory},
          .bounds = {{"stores", trial.stores},
                     {"proof-states", trial.script.tally_modulus > 1 ? 100'000 : 5000},
                     {"reordered-states", 5000}},
          .workers = 1,
          .max_memory = std::size_t{2} << 30U,
          .fair_primitives = trial.rules.fair_primitives,
          .most_states = 1'000'000,
          .disabled = names_of(disabled)};
}

void count(const Run& run, const Trial& trial, const SecondOpinion& opinion, Census& census) {
  for (const checker::LayerInfo& info : checker::kLayers) census.fired[info.layer] += run.fired.has(info.layer) ? 1 : 0;
  for (const checker::PropertyResult& result : run.properties) {
    if (result.name == kWaiting && opinion.has_bypass && result.verdict == Verdict::holds) ++census.bypasses;
    if (result.name != kWaiting && result.name != kRaces) ++census.verdicts[{run.memory, result.verdict}];
  }
  if (trial.script.size() < 3 || !run.fired.has(Layer::symmetry)) return;
  census.symmetric_with_spins += run.fired.has(Layer::folded_spins) ? 1 : 0;
  census.symmetric_with_fair_primitives += trial.rules.fair_primitives ? 1 : 0;
}

/// With no layer disabled, with a few, with half of them, and with just one of those that always fire.
void compare_subsets(const Trial& trial, unsigned seed, const Checker& check, Census& census) {
  INFO("seed ", seed, " under ", std::string(name_of(trial.memory)));
  const std::optional<SecondOpinion> opinion = second_opinion(trial.script, trial.memory, trial.rules);
  if (!opinion) return;
  ++census.scripts[trial.memory];
  census.whole[trial.memory] += opinion->most.is_cut ? 0 : 1;
  const auto compare = [&](Layers disabled) {
    const std::string names = fmt::format("{}", fmt::join(names_of(disabled), ","));
    INFO("without ", names);
    Run run = check(options_for(trial, disabled));
    check_against(run, *opinion);
    if (run.find(kWaiting) != nullptr) disabled.set(Layer::seq_cst_in_order, false);  // the bypass is defined on it
    CHECK(names_of(run.fired & disabled).empty());
    count(run, trial, *opinion, census);
    return run;
  };
  std::mt19937 random(seed);
  const Run usual = compare({});
  compare(random_layers(random, 6) - trial.kept);
  compare(random_layers(random, 2) - trial.kept);
  for (const checker::LayerInfo& info : checker::kLayers) {
    const bool is_repeated = info.layer == Layer::minimisation && trial.memory != Memory::sc;
    if (!(usual.fired & kAlwaysFired).has(info.layer) || is_repeated || (!usual.starts_threads && random() % 4 > 0))
      continue;
    census.changed_states[info.layer] += compare({info.layer}).states != usual.states ? 1 : 0;
  }
}

// ---- Protocols

/// As `check` would under weak memory, but with the shortcut tried at once.
Run check_in_a_hurry(const Script& script, const Options& options) {
  const checker::SubjectFactory subjects = subjects_of(script);
  const Memory memory = options.memory[0];
  checker::Request request{sizing_of(script), memory, {kExclusion, kDeadlock, kStarvation, kAssertions}};
  if (memory == Memory::cxx) request.properties.emplace_back(kRaces);
  request.disabled = checker::layers_named(options.disabled);
  request.disabled.set(Layer::symmetry, request.disabled.has(Layer::symmetry) || script.final_value >= 0);
  request.setup = {options.bounds, checker::kUsualLayers - request.disabled};
  request.setup.layers.set(Layer::seq_cst_in_order, memory == Memory::cxx && request.allows(Layer::seq_cst_in_order));
  request.before_shortcut = 10;
  request.most_states = options.most_states;
  checker::Ledger ledger(request);
  const checker::Budget budget({}, options.max_memory.value(), nullptr, {});
  checker::Workers workers(1);
  checker::Runner runner(subjects, ledger.request, budget, workers);
  checker::drive(ledger, runner);
  return ledger.run;
}

/// Under c++ three in four have no seq_cst access, so that the naive explorer is exact. The checker often keeps fewer
/// stores than the naive explorer, which leaves bugs to its proofs.
Trial weak_trial(Script script, Memory memory, unsigned seed, int stores) {
  script = without_sleep(std::move(script));
  if (memory == Memory::cxx && seed % 8 >= 2) script = with_fences(std::move(script), seed);
  const int fewest = memory == Memory::cxx ? 1 : 2;
  return {script, memory, {.stores = stores}, std::min(stores, fewest + int(seed / 8 % 3))};
}

Trial with_fair_primitives(Trial trial, bool are_fair) {
  trial.rules.fair_primitives = are_fair;
  return trial;
}

Trial large(Trial trial) {
  trial.rules.most_states = 25'000;
  return trial;
}

struct Family {
  const char* name;
  std::vector<Memory> models;
  unsigned seeds;
  Trial (*make)(unsigned seed, Memory memory);
};

std::vector<Family> protocol_families() {
  using enum Memory;
  return {{"plain",
           {sc},
           200,
           [](unsigned seed, Memory) { return with_fair_primitives({random_script(seed, false)}, seed % 2 == 0); }},
          {"scans", {sc}, 100, [](unsigned seed, Memory) { return Trial{with_scans(seed)}; }},
          {"spins",
           {sc},
           100,
           [](unsigned seed, Memory) {
             return Trial{with_spin_counts(random_script(seed, false, 2), seed, kShortPatience)};
           }},
          {"three spinners",
           {sc},
           20,
           [](unsigned seed, Memory) {
             return large({with_spin_counts(random_script(seed, false, 3), seed, kShortPatience)});
           }},
          {"spins and gates",
           {sc},
           120,
           [](unsigned seed, Memory) {
             return with_fair_primitives({counting_lock_script(seed, false, seed % 4 == 0 ? 2 : 3, kShortPatience)},
                                         seed % 3 > 0);
           }},
          {"narrow tallies",
           {sc},
           40,
           [](unsigned seed, Memory) { return Trial{with_tally(random_script(seed, false, 2), seed, 64)}; }},
          {"wide tallies",
           {sc},
           30,
           [](unsigned seed, Memory) { return large({with_tally(random_script(seed, false, 2), seed, 512)}); }},
          {"litmus",
           {tso, cxx},
           200,
           [](unsigned seed, Memory memory) { return weak_trial(litmus_script(seed, 3), memory, seed, 8); }},
          {"weak",
           {tso, cxx},
           120,
           [](unsigned seed, Memory memory) { return weak_trial(random_script(seed, true), memory, seed, 3); }},
          {"weak with three threads",
           {tso, cxx},
           50,
           [](unsigned seed, Memory memory) {
             return with_fair_primitives(weak_trial(random_script(seed, true, 3), memory, seed, 2), seed % 3 == 0);
           }},
          {"weak spins and gates",
           {tso, cxx},
           25,
           [](unsigned seed, Memory memory) {
             return with_fair_primitives(
                 weak_trial(counting_lock_script(seed, true, seed % 2 == 0 ? 2 : 3, kShortPatience), memory, seed, 2),
                 seed % 3 > 0);
           }},
          {"shortcut",
           {tso, cxx},
           60,
           [](unsigned seed, Memory memory) {
             Trial trial = weak_trial(random_script(seed, true), memory, seed, 3);
             trial.hurries = true;
             return trial;
           }},
          {"tallies with three threads",
           {sc},
           10,
           [](unsigned seed, Memory) {
             return with_fair_primitives(large({with_tally(random_script(seed, false, 3), seed, 64)}), seed % 2 == 0);
           }},
          {"weak tallies", {tso, cxx}, 10, [](unsigned seed, Memory memory) {
             return weak_trial(with_tally(random_script(seed, true), seed, 64), memory, seed, 2);
           }}};
}

/// With rows on demand, the families get other seeds, and a share of their number.
Census census_of_families(bool is_on_demand) {
  Census sum;
  unsigned first = is_on_demand ? 50'000 : 0;  // so that no two families vary the same scripts
  for (const Family& family : protocol_families()) {
    INFO(std::string(family.name));
    first += 100'000;
    for (const Memory memory : family.models) {
      for (unsigned seed = first; seed < first + seeds(family.seeds / (is_on_demand ? 2 : 1)); ++seed) {
        Trial trial = family.make(seed, memory);
        // On demand, only a loop that some run repeats ends a doorway. The naive explorer has the locks' rule.
        trial.rules.judges_waiting = !is_on_demand;
        const auto check = [&](const Options& options) {
          return trial.hurries && !is_on_demand ? check_in_a_hurry(trial.script, options)
                                                : check_script(trial.script, options, is_on_demand);
        };
        compare_subsets(trial, seed, check, sum);
      }
    }
  }
  return sum;
}

/// Made once, as is the next, for whichever test case first asks.
const Census& census_of_protocols() {
  static const Census census = census_of_families(false);
  return census;
}

// ---- Programs with a main()

/// Without what has no form in C. Giving up becomes trying again.
Script fit_for_c(Script script) {
  script = without_sleep(std::move(script));
  if (script.kind == Script::read_write_lock) script.kind = Script::lock;
  for (Code& code : script.threads) {
    for (Instruction& instruction : code) {
      if (instruction.op == Op::choose) instruction.op = Op::weak_cas;
      for (int* const target : {&instruction.if_equal, &instruction.otherwise, &instruction.when_tired})
        *target = *target == kGaveUp ? 0 : *target == kRest ? int(kDone) : *target;
    }
  }
  return script;
}

/// One of its loads that hope for a store waits a long while for it, and then goes on, ends or starts to wait again.
Script with_long_wait(Script script, unsigned seed) {
  for (Code& code : script.threads) {
    const auto wait =
        std::ranges::find_if(code, [](const Instruction& one) { return one.op == Op::load && one.compared > 0; });
    if (wait == code.end()) continue;
    wait->otherwise = int(wait - code.begin());
    wait->patience = kLongPatience;
    wait->when_tired = std::array<int, 3>{wait->if_equal, kFinished, wait->otherwise}[seed % 3];
    break;
  }
  return script;
}

Script script_for_main(unsigned seed) {
  const bool counts = seed % 12 == 3;
  Script script = counts          ? counting_lock_script(seed, true, 2, kLongPatience)
                  : seed % 3 == 2 ? random_script(seed, true)
                                  : litmus_script(seed, 2);
  if (seed % 3 == 1) script = with_long_wait(script, seed / 3);
  return fit_for_c(seed % 7 == 5 ? script : with_fences(script, seed / 2));
}

const Census& census_of_programs() {
  static const Census census = [] {
    Census sum;
    const checker::ScratchDirectory folder;
    for (unsigned seed = 0; seed < kFewestPrograms + seeds(26); ++seed) {
      const Script script = script_for_main(seed);
      const std::string file = folder.write("script.c", program_in_c(script, Storage(seed / 2 % 3)));
      const checker::Source source{
          .target = file, .compiler = compiler_for(std::to_string(seed)), .path = file, .runs_main = true};
      checker::Interface interface = checker::find_interface(source);
      const checker::SubjectFactory subjects =
          checker::load_plain(source, checker::Toolchain(source, checker::BuildFlags(source)), interface, {}).subjects;
      const auto check = [&](const Options& options) { return run_of(subjects, options); };
      const naive::Rules rules{.stores = script.kind == Script::program ? 5 : 2,
                               .may_stay_in_remainder = false,
                               .judges_waiting = false,
                               .most_states = 20'000};
      // Without these, the count of a call that has returned would multiply the states.
      const Layers kept = script.kind == Script::lock ? Layers{Layer::minimisation, Layer::folded_spins} : Layers{};
      for (const Memory memory : {Memory::sc, Memory::tso, Memory::cxx})
        compare_subsets({.script = script, .memory = memory, .rules = rules, .kept = kept}, seed, check, sum);
    }
    return sum;
  }();
  return census;
}

template <class Key>
int count_of(const std::map<Key, int>& counts, const Key& key) {
  return counts.contains(key) ? counts.at(key) : 0;
}

/// Under each model, so many scripts were compared, and so many verdicts were proofs and refutations.
void check_variety(const Census& census, int scripts, int verdicts) {
  for (const Memory memory : {Memory::sc, Memory::tso, Memory::cxx}) {
    INFO(std::string(name_of(memory)));
    CHECK(count_of(census.scripts, memory) >= scaled(scripts));
    CHECK(count_of(census.whole, memory) >= scaled(scripts / 2));
    CHECK(count_of(census.verdicts, {memory, Verdict::holds}) >= scaled(verdicts));
    CHECK(count_of(census.verdicts, {memory, Verdict::violated}) >= scaled(verdicts));
  }
}

TEST_SUITE("layers") {
  TEST_CASE("with any subset of the layers, random protocols get the naive explorer's answers") {
    const Census& census = census_of_protocols();
    check_variety(census, 250, 500);
    CHECK(census.bypasses >= scaled(100));
    CHECK(census.symmetric_with_spins >= scaled(40));
    CHECK(census.symmetric_with_fair_primitives >= scaled(40));
  }

  TEST_CASE("with rows on demand, as a program has them, random protocols still get those answers") {
    const Census census = census_of_families(true);
    check_variety(census, 120, 200);
    for (const Layer layer : {Layer::merged_steps, Layer::quiet_steps, Layer::foregone_loads, Layer::forgetting}) {
      INFO(checker::names_of({layer})[0]);
      CHECK(count_of(census.fired, layer) >= scaled(5));
    }
  }

  TEST_CASE("with any subset of the layers, random programs with a main() get the naive explorer's answers") {
    const Census& census = census_of_programs();
    check_variety(census, 22, 25);
    CHECK(count_of(census.fired, Layer::folded_spins) >= scaled(5));
  }

  TEST_CASE("every layer is at work in those comparisons") {
    for (const checker::LayerInfo& info : checker::kLayers) {
      // These need more threads, or more plain accesses, than a script has. The suite `partial-order` has both.
      if (info.layer == Layer::fused_joins || info.layer == Layer::race_detector) continue;
      INFO(std::string(info.name));
      const auto counts = kAlwaysFired.has(info.layer) ? &Census::changed_states : &Census::fired;
      CHECK(count_of(census_of_protocols().*counts, info.layer) + count_of(census_of_programs().*counts, info.layer) >=
            scaled(3));
    }
  }
}

}  // namespace
}  // namespace lockcheck::tests
