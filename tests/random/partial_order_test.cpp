// The layers for programs, on and off: stubborn sets, fused joins, dead values, and symmetry from an anchor.
#include <map>
#include <random/forking.hpp>
#include <random/scripted.hpp>
#include <random>
#include <support/checks.hpp>
#include <support/depth.hpp>

namespace lockcheck::tests {
namespace {

using checker::Layer;

struct Comparisons {
  int compared = 0;
  int halved = 0;  ///< programs with at most half the states
  std::map<Layer, int> fired;
  std::map<std::pair<std::string, Verdict>, int> verdicts;
};

Options options_for(Memory memory, unsigned seed) {
  return {.memory = {memory},
          .bounds = {{"proof-states", 2000}, {"reordered-states", 20'000}},
          .workers = 1,
          .max_memory = std::size_t{2} << 30U,
          .fair_primitives = seed % 4 == 0,
          .most_states = 20'000};
}

/// A bound may cut one search and not the other, so a verdict within bounds fits any that the other has.
void check_same_verdicts(const Run& reduced, const Run& whole) {
  for (const checker::PropertyResult& expected : whole.properties) {
    INFO(expected.name);
    const Verdict found = verdict(reduced, expected.name);
    const bool is_short_of_states = reduced.was_ended_early || std::ranges::count(reduced.cut_by, "reordered-states",
                                                                                  &checker::NamedBound::name) > 0;
    if (expected.verdict == Verdict::violated && !is_short_of_states) CHECK(found == Verdict::violated);
    if (expected.verdict == Verdict::holds) CHECK(found != Verdict::violated);
    if (whole.cut_by.empty() && whole.fired.has(Layer::race_free_plain) == reduced.fired.has(Layer::race_free_plain) &&
        !whole.fired.meets({Layer::coarse_summary, Layer::fine_summary}) && !is_short_of_states)
      CHECK(found == expected.verdict);
  }
}

void compare(unsigned seed, Memory memory, Comparisons& tally) {
  const forking::Program program = forking::random_program(seed);
  INFO("seed ", seed, " under ", std::string(name_of(memory)), ": ", text_of(program));
  Options options = options_for(memory, seed);
  options.reduce = false;
  const Run whole = run_of(subjects_of(program), options);
  if (whole.was_ended_early) return;
  options.reduce = true;
  const Run reduced = run_of(subjects_of(program), options);
  check_same_verdicts(reduced, whole);
  const std::string disabled = std::array{"stubborn-sets", "fused-joins", "dead-values", "symmetry"}[seed / 4 % 4];
  INFO("without ", disabled);
  options.disabled = {disabled};
  check_same_verdicts(run_of(subjects_of(program), options), whole);
  ++tally.compared;
  tally.halved += 2 * reduced.states <= whole.states ? 1 : 0;
  for (const checker::LayerInfo& info : checker::kLayers)
    tally.fired[info.layer] += reduced.fired.has(info.layer) ? 1 : 0;
  for (const checker::PropertyResult& property : whole.properties) ++tally.verdicts[{property.name, property.verdict}];
}

TEST_SUITE("partial-order") {
  TEST_CASE("with the layers for programs on and off, random programs get the same verdicts") {
    for (const Memory memory : {Memory::sc, Memory::tso, Memory::pso, Memory::cxx}) {
      INFO(std::string(name_of(memory)));
      Comparisons tally;
      const unsigned first = 1'000'000 * unsigned(memory);
      for (unsigned seed = first; seed < first + seeds(400); ++seed) compare(seed, memory, tally);
      CHECK(tally.compared >= scaled(250));
      CHECK(tally.halved >= scaled(150));
      CHECK(tally.fired[Layer::symmetry] >= scaled(15));
      CHECK(tally.fired[Layer::fused_joins] >= scaled(15));
      if (memory == Memory::sc) CHECK(tally.fired[Layer::race_detector] >= scaled(10));
      for (const char* const property : {kDeadlock, kAssertions, kExclusion}) {
        INFO(std::string(property));
        CHECK(tally.verdicts[{property, Verdict::holds}] >= scaled(10));
        CHECK(tally.verdicts[{property, Verdict::violated}] >= (property == std::string(kExclusion) ? 1 : scaled(30)));
      }
    }
  }
}

}  // namespace
}  // namespace lockcheck::tests
