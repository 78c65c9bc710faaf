#include <lockcheck/checker/engine/automata/minimise.hpp>
#include <lockcheck/checker/engine/driver/exploration.hpp>
#include <lockcheck/checker/engine/layers/folded_spins.hpp>
#include <lockcheck/checker/engine/layers/foregone_loads.hpp>
#include <lockcheck/checker/engine/layers/merged_steps.hpp>
#include <lockcheck/checker/engine/layers/quiet_steps.hpp>
#include <lockcheck/checker/engine/layers/quotient.hpp>
#include <lockcheck/checker/engine/layers/shifted_counters.hpp>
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
  if (setup.has(Layer::shifted_counters)) return shifted_machine(system, shifts, memory);
  if (memory == Memory::cxx) return rc11_machine(system, setup.layers);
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

}  // namespace

Exploration::Exploration(Blueprint blueprint, const Budget& budget)
    : system_(std::move(blueprint.system)), setup_(std::move(blueprint.setup)) {
  const AllocationWatch watch(&budget);
  const Memory memory = blueprint.memory;
  const bool is_sequential = memory == Memory::sc || setup_.has(Layer::shifted_counters);
  const std::vector<Shift>& shifts = blueprint.shifts;
  const Shape& shape = *system_.shape;
  system_.notes_arrivals = setup_.notes_arrivals && setup_.marks_doorway;
  system_.has_fair_gates = setup_.has_fair_gates && has_gates(system_);
  fired_ =
      setup_.layers & Layers{Layer::forgetting,      Layer::coarse_summary,   Layer::fine_summary, Layer::full_counters,
                             Layer::sequential_runs, Layer::shifted_counters, Layer::head_start};
  for (int thread = 0; setup_.has(Layer::merged_steps) && thread < shape.threads(); ++thread) {
    Automaton& automaton = system_.threads[thread];
    if (merge_local_steps(automaton, thread, shape)) fired_.set(Layer::merged_steps);
    if (setup_.has(Layer::minimisation) && system_.is_closed[thread]) automaton = minimise(automaton, budget);
  }
  // The cost counts every iteration of a spin, so a search for cost folds none.
  const bool may_fold = setup_.has(Layer::folded_spins) && !setup_.cache_of && !setup_.has(Layer::full_counters);
  Images images = may_fold ? fold_long_spins(budget) : Images{};
  for (int thread = 0; thread < shape.threads() && shape.needs_real_values; ++thread) {
    if (setup_.has(Layer::quiet_steps) && mark_quiet_steps(system_.threads[thread], shape))
      fired_.set(Layer::quiet_steps);
  }
  if (shape.traits.scheduler.crashes) add_crashed_nodes(system_);
  if (shape.traits.scheduler.crashes && unfolded_) add_crashed_nodes(*unfolded_);
  machine_ = machine_for(system_, memory, setup_, shifts);
  if (unfolded_ && setup_.summary() == Summary::none)
    machine_ = with_true_counts(std::move(machine_), std::move(images),
                                [=, this] { return machine_for(*unfolded_, memory, setup_, shifts); });
  const bool wants_quotient =
      is_sequential ? !setup_.cache_of
                    : setup_.has(Layer::shared_fairness) && shape.threads() >= threshold::kLeastThreadsForWeakSymmetry;
  if (wants_quotient && setup_.has(Layer::symmetry))
    machine_ = quotient_by_symmetry(std::move(machine_), shape.sections == Sections::marked && memory == Memory::sc);
  for (int thread = 0; thread < shape.threads(); ++thread) {
    if (machine_->peers(thread) != thread_bit(thread)) fired_.set(Layer::symmetry);
  }
  if (memory == Memory::sc && may_skip_loads()) {
    if (auto skipping = without_foregone_loads(system_)) {
      machine_ = std::move(skipping);
      fired_.set(Layer::foregone_loads);
    }
  }
  const auto has_assumed = [](const Automaton& automaton) { return std::ranges::any_of(automaton, &Node::is_assumed); };
  fired_.set(Layer::extrapolation, std::ranges::any_of(system_.threads, has_assumed) ||
                                       std::ranges::any_of(system_.idle, &IdleLocation::is_sampled));
  fired_.set(Layer::minimisation, setup_.has(Layer::minimisation) && std::ranges::count(system_.is_closed, true) > 0);
  fired_.set(Layer::idle_values, !system_.idle.empty());
  fired_.set(Layer::folded_spins, unfolded_.has_value());
  fired_.set(Layer::shared_fairness, fired_.has(Layer::symmetry) && !is_sequential);
  note_memory_layers(memory);
}

void Exploration::note_memory_layers(Memory memory) {
  has_weak_accesses_ = has_weak_accesses(system_);
  fired_.set(Layer::seq_cst_in_order,
             setup_.has(Layer::seq_cst_in_order) && may_reorder_seq_cst(system_, !setup_.has(Layer::race_free_plain)));
  if (memory != Memory::cxx) return;
  may_forget_ = has_weak_accesses_;
  fired_ = fired_ | (setup_.layers & Layers{Layer::early_knowledge, Layer::level_clocks, Layer::race_free_plain});
  fired_.set(Layer::spent_tokens, setup_.has(Layer::spent_tokens) && system_.shape->has_exit);
}

/// Symmetry excludes `foregone-loads`: the tables of skips need not be symmetric, and symmetry saves more.
bool Exploration::may_skip_loads() const {
  return setup_.has(Layer::foregone_loads) && !setup_.cache_of && !setup_.has(Layer::shifted_counters) &&
         !fired_.has(Layer::symmetry) && !unfolded_ && !setup_.has(Layer::full_counters);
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
}

}  // namespace lockcheck::checker
