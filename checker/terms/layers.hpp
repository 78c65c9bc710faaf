// The layers: every reduction and abstraction that stands between the user's code and a search.
//
// An attempt is a memory model, a set of layers and a budget. What it can conclude follows from the effects that its
// layers declare in the table below; see engine/driver/coverage.hpp. `lockcheck help layers` prints that table.
#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace lockcheck::checker {

/// In the order of kLayers.
enum class Layer : std::uint8_t {
  merged_steps,
  foregone_loads,
  quiet_steps,
  stubborn_sets,
  race_detector,
  fused_joins,
  dead_values,
  symmetry,
  folded_spins,
  forgetting,
  idle_values,
  minimisation,
  early_knowledge,
  level_clocks,
  spent_tokens,
  race_free_plain,
  cycle_pruning,
  full_counters,
  extrapolation,
  shared_fairness,
  coarse_summary,
  fine_summary,
  weaker_model,
  seq_cst_in_order,
  nearest_states,
  sequential_runs,
  shifted_counters,
  head_start
};

enum class Effect : std::uint8_t {
  exact,      ///< every verdict stays as it is
  adds_runs,  ///< an over-approximation: it can prove, and its counterexamples may be spurious
  drops_runs  ///< an under-approximation: it can refute, and cannot prove
};
inline constexpr std::array<std::string_view, 3> kEffectNames{"exact", "adds runs", "drops runs"};

struct LayerInfo {
  Layer layer;
  std::string_view name;  ///< for --disable
  std::string_view term;  ///< in the literature
  Effect effect;
  std::string_view applies;
};

inline constexpr std::array kLayers{
    LayerInfo{Layer::merged_steps, "merged-steps", "Lipton reduction", Effect::exact,
              "A thread has a step that touches no shared memory, just before one that does."},
    LayerInfo{Layer::foregone_loads, "foregone-loads", "partial-order reduction", Effect::exact,
              "Under sc, a load leads to the same place whenever it is made, and there is no symmetry."},
    LayerInfo{Layer::quiet_steps, "quiet-steps", "Lipton reduction", Effect::exact,
              "A thread of a program has steps that no other thread can observe, and stubborn-sets is off."},
    LayerInfo{Layer::stubborn_sets, "stubborn-sets", "partial-order reduction", Effect::exact,
              "The code is a program, and neither the bypass nor the order of arrival is asked for."},
    LayerInfo{Layer::race_detector, "race-detector", "data-race-free guarantee", Effect::exact,
              "Under sc, most steps of a program are plain accesses, and stubborn-sets is on. It ends at a race."},
    LayerInfo{Layer::fused_joins, "fused-joins", "Lipton reduction", Effect::exact,
              "A program joins three or more threads in a row."},
    LayerInfo{Layer::dead_values, "dead-values", "live-variable analysis", Effect::exact,
              "A program has a variable that no thread will read again, or a thread that has ended."},
    LayerInfo{Layer::symmetry, "symmetry", "symmetry reduction", Effect::exact,
              "Two threads can be swapped, together with their own variables."},
    LayerInfo{Layer::folded_spins, "folded-spins", "counter abstraction", Effect::adds_runs,
              "A thread counts the turns of a long loop."},
    LayerInfo{Layer::forgetting, "forgetting", "view abstraction", Effect::adds_runs,
              "Under c++, the search grows large, or the bound 'stores' cuts it."},
    LayerInfo{Layer::idle_values, "idle-values", "slicing", Effect::exact,
              "A variable, such as a statistic, takes many values and decides nothing."},
    LayerInfo{Layer::minimisation, "minimisation", "bisimulation quotient", Effect::exact,
              "A thread has local states that no run can tell apart."},
    LayerInfo{Layer::early_knowledge, "early-knowledge", "live-variable analysis", Effect::exact,
              "Under c++, a thread is sure to learn of a store before that can matter."},
    LayerInfo{Layer::level_clocks, "level-clocks", "canonical form", Effect::exact,
              "Under c++, different vector clocks allow the same runs."},
    LayerInfo{Layer::spent_tokens, "spent-tokens", "live-variable analysis", Effect::exact,
              "Under c++, no later access of a program can race with an earlier one."},
    LayerInfo{Layer::race_free_plain, "race-free-plain", "data-race-free guarantee", Effect::exact,
              "Under c++, plain variables keep no old stores until a race is found."},
    LayerInfo{Layer::cycle_pruning, "cycle-pruning", "slicing", Effect::exact,
              "A search for cycles meets states that can lie on none."},
    LayerInfo{Layer::full_counters, "full-counters", "refinement", Effect::exact,
              "Only the bound 'values' has cut the search, and the counters wrap soon enough."},
    LayerInfo{Layer::extrapolation, "extrapolation", "widening", Effect::adds_runs,
              "A count goes on past a bound. The verdict still names that bound."},
    LayerInfo{Layer::shared_fairness, "shared-fairness", "fairness abstraction", Effect::adds_runs,
              "Under weak memory, symmetry swaps three or more threads."},
    LayerInfo{Layer::coarse_summary, "coarse-summary", "set abstraction", Effect::adds_runs,
              "Only the bound 'stores' has cut the search."},
    LayerInfo{Layer::fine_summary, "fine-summary", "set abstraction", Effect::adds_runs,
              "The coarse summary has added too many runs."},
    LayerInfo{Layer::weaker_model, "weaker-model", "over-approximation", Effect::adds_runs,
              "Under tso or pso, the search grows large, so a proof under c++ is tried."},
    LayerInfo{Layer::seq_cst_in_order, "seq-cst-in-order", "under-approximation", Effect::drops_runs,
              "Under c++, in the first search. It counts as exact where no seq_cst access can take effect late."},
    LayerInfo{Layer::nearest_states, "nearest-states", "bounded search", Effect::drops_runs,
              "A long search pauses to look for cycles, or a trace may have a shorter one."},
    LayerInfo{Layer::sequential_runs, "sequential-runs", "under-approximation", Effect::drops_runs,
              "Under weak memory, the search grows large, so the runs of sc are tried first."},
    LayerInfo{Layer::shifted_counters, "shifted-counters", "quotient by translation", Effect::drops_runs,
              "A counter only grows, and so hides a cycle."},
    LayerInfo{Layer::head_start, "head-start", "loop acceleration", Effect::drops_runs,
              "A counter wraps far beyond the bound 'values'."}};

class Layers {
 public:
  constexpr Layers() = default;
  constexpr Layers(std::initializer_list<Layer> layers) {
    for (const Layer layer : layers) set(layer);
  }

  [[nodiscard]] static constexpr Layers with_effect(Effect effect) {
    Layers layers;
    for (const LayerInfo& info : kLayers) layers.set(info.layer, info.effect == effect);
    return layers;
  }

  constexpr void set(Layer layer, bool is_on = true) { bits_ = is_on ? bits_ | bit(layer) : bits_ & ~bit(layer); }
  [[nodiscard]] constexpr bool has(Layer layer) const { return (bits_ & bit(layer)) != 0; }
  [[nodiscard]] constexpr bool meets(Layers other) const { return (bits_ & other.bits_) != 0; }
  [[nodiscard]] constexpr Layers operator|(Layers other) const { return of_bits(bits_ | other.bits_); }
  [[nodiscard]] constexpr Layers operator&(Layers other) const { return of_bits(bits_ & other.bits_); }
  [[nodiscard]] constexpr Layers operator-(Layers other) const { return of_bits(bits_ & ~other.bits_); }
  constexpr bool operator==(const Layers&) const = default;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(bits_);
  }

 private:
  static constexpr std::uint32_t bit(Layer layer) { return 1U << unsigned(layer); }
  static constexpr Layers of_bits(std::uint32_t bits) {
    Layers layers;
    layers.bits_ = bits;
    return layers;
  }

  std::uint32_t bits_ = 0;
};

/// The layers that make a search smaller. `--no-reduction` switches them all off.
inline constexpr Layers kReductions{
    Layer::merged_steps,  Layer::foregone_loads,  Layer::quiet_steps,   Layer::symmetry,     Layer::folded_spins,
    Layer::forgetting,    Layer::idle_values,     Layer::level_clocks,  Layer::spent_tokens, Layer::early_knowledge,
    Layer::cycle_pruning, Layer::shared_fairness, Layer::stubborn_sets, Layer::fused_joins,  Layer::dead_values,
    Layer::race_detector, Layer::weaker_model};

/// The layers of the first search under `--no-reduction`.
inline constexpr Layers kUnreduced{Layer::minimisation, Layer::extrapolation, Layer::race_free_plain};
/// The default layers of the first search. The policy adds the others to later attempts.
inline constexpr Layers kUsualLayers = (kReductions - Layers{Layer::forgetting, Layer::weaker_model}) | kUnreduced;

/// The layers that a report lists as its reductions.
inline constexpr Layers kReportedLayers{Layer::merged_steps, Layer::foregone_loads, Layer::quiet_steps,
                                        Layer::symmetry,     Layer::folded_spins,   Layer::forgetting,
                                        Layer::idle_values,  Layer::stubborn_sets,  Layer::weaker_model};

/// The layers under which the nearest violation may not have the shortest trace.
inline constexpr Layers kLengthenTraces{Layer::merged_steps, Layer::foregone_loads, Layer::stubborn_sets,
                                        Layer::fused_joins};
/// The layers that stand for any number of old stores, from the cheapest to the most exact. A search has at most one.
inline constexpr std::array kSummaryLayers{Layer::forgetting, Layer::coarse_summary, Layer::fine_summary};

std::vector<std::string> names_of(Layers layers);
/// Throws InputError for a name that is no layer's.
Layers layers_named(const std::vector<std::string>& names);

}  // namespace lockcheck::checker
