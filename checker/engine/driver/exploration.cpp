#include <lockcheck/checker/engine/automata/minimise.hpp>
#include <lockcheck/checker/engine/driver/exploration.hpp>
#include <lockcheck/checker/engine/layers/folded_spins.hpp>
#include <lockcheck/checker/engine/layers/foregone_loads.hpp>
#include <lockcheck/checker/engine/layers/fused_joins.hpp>
#include <lockcheck/checker/engine/layers/loops.hpp>
#include <lockcheck/checker/engine/layers/merged_steps.hpp>
#include <lockcheck/checker/engine/layers/quiet_steps.hpp>
#include <lockcheck/checker/engine/layers/quotient.hpp>
#include <lockcheck/checker/engine/layers/shifted_counters.hpp>
#include <lockcheck/checker/engine/layers/stubborn_sets.hpp>
#include <lockcheck/checker/engine/machine/joins.hpp>
#include <lockcheck/checker/engine/machine/usage.hpp>
#include <lockcheck/checker/engine/memory/buffers/store_buffers.hpp>
#include <lockcheck/checker/engine/memory/rc11/rc11.hpp>
#include <lockcheck/checker/engine/memory/sc/caches.hpp>
#include <lockcheck/checker/engine/memory/sc/sequential.hpp>
#include <lockcheck/checker/support/allocation_watch.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

std::unique_ptr<Machine> machine_for(const System& system, Memory memory, const Setup& setup,
                                     const std::vector<Shift>& shifts) {
  if (setup.has(Layer::shifted_counters)) return shifted_machine(system, shifts);
  if (memory == Memory::cxx || setup.has(Layer::race_detector)) return rc11_machine(system, setup.layers);
  if (has_slow_stores(memory)) return register_machine(system, memory, setup.ranges);
  if (has_store_buffers(memory)) return store_buffer_machine(system, memory, summary_in(setup.layers));
  if (setup.cache_of) return cache_machine(system, *setup.cache_of);
  return std::make_unique<SequentialMachine>(system);
}

bool has_gates(const System& system) {
  return std::ranges::any_of(system.threads, [](const Automaton& automaton) {
    return std::ranges::any_of(automaton, [](const Node& node) { return node.action.kind == Kind::update; });
  });
}

bool has_atomic_blocks(const System& system) {
  return std::ranges::any_of(system.threads, [](const Automaton& automaton) {
    return std::ranges::any_of(automaton, [](const Node& node) { return node.standing.is_indivisible; });
  });
}

bool is_mostly_plain(const System& system) {
  std::size_t plain = 0;
  std::size_t all = 0;
  for (const Automaton& automaton : std::span(system.threads).subspan(1)) {
    plain +=
        std::size_t(std::ranges::count(automaton, Order::plain, [](const Node& node) { return node.action.order; }));
    all += automaton.size();
  }
  return plain > threshold::kPlainPerOtherStep * (all - plain);
}

Conflicts conflicts_in(const System& system, Memory memory, const Setup& setup) {
  if (memory != Memory::cxx) return {setup.has(Layer::race_detector)};
  const bool is_race_free = setup.has(Layer::race_free_plain);
  return {is_race_free, setup.has(Layer::seq_cst_in_order) && (!is_race_free || has_weak_atomics(system))};
}

}  // namespace

Exploration::Exploration(Blueprint blueprint, const Budget& budget)
    : system_(std::move(blueprint.system)),
      setup_(std::move(blueprint.setup)),
      memory_(setup_.has(Layer::sequential_runs) ? Memory::sc
              : setup_.has(Layer::weaker_model)  ? Memory::cxx
                                                 : blueprint.memory) {
  const AllocationWatch watch(&budget);
  system_.notes_arrivals = setup_.notes_arrivals && setup_.marks_doorway;
  system_.has_fair_gates = setup_.has_fair_gates && has_gates(system_);
  system_.drains_at_once = is_sequential() && has_store_buffers(blueprint.memory);
  system_.erases_dead_values = setup_.has(Layer::dead_values) && system_.shape->has_exit;
  Images images = transform_automata(budget);
  const std::optional<Anchor> anchor =
      wants_quotient() && system_.shape->starts_threads && !setup_.has(Layer::forgetting) ? anchor_of(system_)
                                                                                          : std::nullopt;
  const Setup applied = setup_for_memory(anchor.has_value());
  build_machine(applied, blueprint.shifts, std::move(images), anchor ? &*anchor : nullptr);
  note_layers();
  note_memory_layers(applied.layers);
  may_forget_ = has_weak_accesses_ && !anchor;
  may_weaken_ = has_store_buffers(memory_) && has_weak_accesses_ && has_only_runs_of_rc11(system_);
}

bool Exploration::is_sequential() const { return memory_ == Memory::sc || setup_.has(Layer::shifted_counters); }

bool Exploration::wants_quotient() const {
  if (!setup_.has(Layer::symmetry)) return false;
  if (is_sequential()) return !setup_.cache_of;
  return setup_.has(Layer::shared_fairness) && system_.shape->threads() >= threshold::kLeastThreadsForWeakSymmetry;
}

Images Exploration::transform_automata(const Budget& budget) {
  const Shape& shape = *system_.shape;
  for (int thread = 0; setup_.has(Layer::merged_steps) && thread < shape.threads(); ++thread) {
    Automaton& automaton = system_.threads[thread];
    if (merge_local_steps(automaton, thread, shape)) fired_.set(Layer::merged_steps);
    if (setup_.has(Layer::minimisation) && system_.is_closed[thread]) automaton = minimise(automaton, budget);
  }
  // The cost counts every iteration of a spin, so a search for cost folds none.
  const bool may_fold = setup_.has(Layer::folded_spins) && !setup_.cache_of && !setup_.has(Layer::full_counters);
  Images images = may_fold ? fold_long_spins(budget) : Images{};
  if (shape.needs_real_values) mark_program();
  if (shape.traits.scheduler.crashes) add_crashed_nodes(system_);
  if (shape.traits.scheduler.crashes && unfolded_) add_crashed_nodes(*unfolded_);
  return images;
}

Setup Exploration::setup_for_memory(bool has_anchor) const {
  Setup applied = setup_;
  // Early knowledge also looks at the code before the anchor, which tells the threads apart.
  if (has_anchor) applied.layers.set(Layer::early_knowledge, false);
  applied.layers.set(Layer::race_detector, memory_ == Memory::sc && fired_.has(Layer::stubborn_sets) &&
                                               setup_.has(Layer::race_detector) && setup_.has(Layer::race_free_plain) &&
                                               is_mostly_plain(system_));
  return applied;
}

void Exploration::build_machine(const Setup& applied, const std::vector<Shift>& shifts, Images images,
                                const Anchor* anchor) {
  machine_ = machine_for(system_, memory_, applied, shifts);
  if (unfolded_ && setup_.summary() == Summary::none)
    machine_ = with_true_counts(std::move(machine_), std::move(images),
                                [=, this] { return machine_for(*unfolded_, memory_, applied, shifts); });
  if (fired_.has(Layer::fused_joins)) machine_ = with_fused_joins(std::move(machine_));
  if (wants_quotient() && (anchor != nullptr || !system_.shape->starts_threads))
    machine_ = quotient_by_symmetry(std::move(machine_), anchor);
  if (fired_.has(Layer::stubborn_sets))
    machine_ = with_stubborn_sets(std::move(machine_), conflicts_in(system_, memory_, applied));
  for (int thread = 0; thread < system_.shape->threads(); ++thread) {
    if (machine_->peers(thread) != thread_bit(thread)) fired_.set(Layer::symmetry);
  }
  if (auto skipping = memory_ == Memory::sc && may_skip_loads() ? without_foregone_loads(system_) : nullptr) {
    machine_ = std::move(skipping);
    fired_.set(Layer::foregone_loads);
  }
}

void Exploration::note_layers() {
  constexpr Layers kAlwaysApplied{Layer::forgetting,    Layer::coarse_summary,  Layer::fine_summary,
                                  Layer::full_counters, Layer::sequential_runs, Layer::shifted_counters,
                                  Layer::head_start,    Layer::weaker_model};
  fired_ = fired_ | (setup_.layers & kAlwaysApplied);
  const auto has_assumed = [](const Automaton& automaton) { return std::ranges::any_of(automaton, &Node::is_assumed); };
  fired_.set(Layer::extrapolation, std::ranges::any_of(system_.threads, has_assumed) ||
                                       std::ranges::any_of(system_.idle, &IdleLocation::is_sampled));
  fired_.set(Layer::minimisation, setup_.has(Layer::minimisation) && std::ranges::count(system_.is_closed, true) > 0);
  fired_.set(Layer::idle_values, !system_.idle.empty());
  fired_.set(Layer::folded_spins, unfolded_.has_value());
  fired_.set(Layer::shared_fairness, fired_.has(Layer::symmetry) && !is_sequential());
  fired_.set(Layer::dead_values, system_.erases_dead_values);
}

void Exploration::mark_program() {
  fired_.set(Layer::fused_joins, setup_.has(Layer::fused_joins) && mark_runs_of_joins(system_));
  // The bypass and the order of arrival depend on the order of steps that commute.
  fired_.set(Layer::stubborn_sets,
             setup_.has(Layer::stubborn_sets) && system_.shape->has_exit && !setup_.marks_doorway);
  if (fired_.has(Layer::stubborn_sets)) return mark_loops(system_);
  for (Automaton& automaton : system_.threads) {
    if (setup_.has(Layer::quiet_steps) && mark_quiet_steps(automaton, *system_.shape)) fired_.set(Layer::quiet_steps);
  }
}

void Exploration::note_memory_layers(Layers layers) {
  fired_.set(Layer::race_detector, layers.has(Layer::race_detector));
  has_weak_accesses_ = has_weak_accesses(system_);
  // Under tso and pso no seq_cst access takes effect late, so there the layer drops no run.
  fired_.set(Layer::seq_cst_in_order, layers.has(Layer::seq_cst_in_order) && !layers.has(Layer::weaker_model) &&
                                          may_reorder_seq_cst(system_, !layers.has(Layer::race_free_plain)));
  if (memory_ != Memory::cxx) return;
  fired_ = fired_ | (layers & Layers{Layer::early_knowledge, Layer::level_clocks, Layer::race_free_plain});
  fired_.set(Layer::spent_tokens, layers.has(Layer::spent_tokens) && system_.shape->has_exit);
  if (may_share_actors(system_)) fired_ = fired_ | (layers & Layers{Layer::shared_fairness});
}

/// Symmetry excludes `foregone-loads`: the tables of skips need not be symmetric, and symmetry saves more.
bool Exploration::may_skip_loads() const {
  return setup_.has(Layer::foregone_loads) && !setup_.cache_of && !setup_.has(Layer::shifted_counters) &&
         !fired_.meets({Layer::symmetry, Layer::stubborn_sets, Layer::fused_joins}) && !system_.erases_dead_values &&
         !has_atomic_blocks(system_) && !unfolded_ && !setup_.has(Layer::full_counters);
}

Images Exploration::fold_long_spins(const Budget& budget) {
  Images images(system_.threads.size());
  std::vector<Automaton> exact(system_.threads.size());
  for (std::size_t thread = 0; thread < images.size(); ++thread) {
    Automaton& automaton = system_.threads[thread];
    std::optional<FoldedSpins> folded = system_.is_closed[thread] ? fold_spins(automaton, budget) : std::nullopt;
    if (!folded) continue;
    exact[thread] = std::exchange(automaton, std::move(folded->automaton));
    images[thread] = std::move(folded->image);
  }
  if (std::ranges::all_of(exact, &Automaton::empty)) return {};
  unfolded_ = system_;
  for (std::size_t thread = 0; thread < images.size(); ++thread) {
    if (!exact[thread].empty()) unfolded_->threads[thread] = std::move(exact[thread]);
  }
  return images;
}

void Exploration::describe(Evidence& evidence) const {
  evidence.fired = fired_;
  evidence.threads = system_.shape->threads();
  evidence.has_weak_accesses = has_weak_accesses_;
  evidence.uses_assembly = system_.shape->uses_assembly;
  evidence.orders_addresses = system_.shape->orders_addresses;
  evidence.unchecked = system_.shape->unchecked;
  evidence.warnings = system_.shape->warnings;
  evidence.may_forget = may_forget_;
  evidence.may_weaken = may_weaken_;
}

}  // namespace lockcheck::checker
