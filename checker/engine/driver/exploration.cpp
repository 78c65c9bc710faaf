#include <lockcheck/checker/engine/automata/merge.hpp>
#include <lockcheck/checker/engine/automata/quiet_steps.hpp>
#include <lockcheck/checker/engine/automata/spins.hpp>
#include <lockcheck/checker/engine/driver/exploration.hpp>
#include <lockcheck/checker/engine/machine/caches.hpp>
#include <lockcheck/checker/engine/machine/folded_machine.hpp>
#include <lockcheck/checker/engine/machine/foregone_loads.hpp>
#include <lockcheck/checker/engine/machine/rc11.hpp>
#include <lockcheck/checker/engine/machine/sequential.hpp>
#include <lockcheck/checker/engine/machine/shifted_machine.hpp>
#include <lockcheck/checker/engine/machine/store_buffers.hpp>
#include <lockcheck/checker/engine/machine/usage.hpp>
#include <lockcheck/checker/support/allocation_watch.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

std::unique_ptr<Machine> unfolded_machine(const System& system, Memory memory, const Setup& setup) {
  if (memory == Memory::cxx) {
    return rc11_machine(system, {.plain_is_racy = setup.plain_is_racy,
                                 .seq_cst_in_order = setup.seq_cst_in_order,
                                 .reduce = setup.prunes,
                                 .summary = setup.summary});
  }
  if (has_slow_stores(memory)) return register_machine(system, memory, setup.ranges);
  if (has_store_buffers(memory)) return store_buffer_machine(system, memory, setup.summary);
  if (setup.cache_of) return cache_machine(system, *setup.cache_of);
  return std::make_unique<SequentialMachine>(system);
}

std::unique_ptr<Machine> machine_for(const System& system, Memory memory, const Setup& setup,
                                     const std::vector<Shift>& shifts) {
  if (setup.shifts_counters) return shifted_machine(system, shifts, memory);
  const bool folds = memory == Memory::sc ? !setup.cache_of
                                          : setup.folds_weak_memory &&
                                                system.shape->threads() >= threshold::kLeastThreadsToFoldWeakMemory;
  std::unique_ptr<Machine> machine = unfolded_machine(system, memory, setup);
  return setup.uses_symmetry && folds ? fold_symmetry(std::move(machine)) : std::move(machine);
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
  const std::vector<Shift>& shifts = blueprint.shifts;
  const Shape& shape = *system_.shape;
  system_.notes_arrivals = setup_.notes_arrivals && setup_.marks_doorway;
  system_.has_fair_gates = setup_.has_fair_gates && has_gates(system_);
  for (Automaton& automaton : system_.threads) {
    if (shape.is_main) {
      has_quiet_steps_ = (setup_.prunes && mark_quiet_steps(automaton, shape)) || has_quiet_steps_;
      continue;
    }
    // Whether an access dangles depends on where its thread stands just before it.
    if (setup_.merges_steps && !shape.shares_stacks())
      has_merged_steps_ = merge_local_steps(automaton, budget) || has_merged_steps_;
  }
  // Cost counts every turn of a spin.
  const bool may_fold = setup_.folds_spins && setup_.prunes && !setup_.cache_of && !system_.is_sparse;
  Images images = may_fold ? fold_long_spins(budget) : Images{};
  if (shape.traits.scheduler.crashes) add_crashed_nodes(system_);
  if (shape.traits.scheduler.crashes && unfolded_) add_crashed_nodes(*unfolded_);
  Setup usable = setup_;
  // It would not rename those on whom a spin or an open gate lags.
  usable.uses_symmetry = usable.uses_symmetry && !unfolded_ && !system_.has_fair_gates;
  machine_ = machine_for(system_, memory, usable, shifts);
  if (unfolded_ && setup_.summary == Summary::none)
    machine_ = with_true_counts(std::move(machine_), std::move(images),
                                [=, this] { return machine_for(*unfolded_, memory, usable, shifts); });
  for (int thread = 0; thread < shape.threads(); ++thread)
    has_symmetry_ = has_symmetry_ || machine_->peers(thread) != actor(thread);
  if (memory == Memory::sc && may_skip_loads()) {
    if (auto skipping = without_foregone_loads(system_)) {
      machine_ = std::move(skipping);
      has_skipped_loads_ = true;
    }
  }
  omits_reorderings_ = setup_.seq_cst_in_order && may_reorder_seq_cst(system_, setup_.plain_is_racy);
  has_weak_accesses_ = has_weak_accesses(system_);
  may_forget_ = memory == Memory::cxx && setup_.prunes && has_weak_accesses_ && !shape.is_main && !system_.is_sparse;
  shares_actors_ = has_symmetry_ && memory != Memory::sc;
}

/// The tables of skips need not be symmetric, and symmetry gains more.
bool Exploration::may_skip_loads() const {
  return setup_.merges_steps && !setup_.cache_of && !setup_.shifts_counters && !has_symmetry_ && !unfolded_ &&
         !system_.is_sparse && !system_.shape->is_main && !system_.shape->shares_stacks();
}

Images Exploration::fold_long_spins(const Budget& budget) {
  Images images(system_.threads.size());
  std::vector<Automaton> exact(system_.threads.size());
  for (std::size_t thread = 0; thread < images.size(); ++thread) {
    Automaton& automaton = system_.threads[thread];
    std::optional<FoldedSpins> folded = fold_spins(automaton, budget);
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
  const auto has_assumed = [](const Automaton& automaton) { return std::ranges::any_of(automaton, &Node::is_assumed); };
  evidence.has_extrapolated =
      std::ranges::any_of(system_.threads, has_assumed) || std::ranges::any_of(system_.idle, &IdleLocation::is_sampled);
  evidence.has_folded_spins = unfolded_.has_value();
  evidence.has_merged_steps = has_merged_steps_ || has_skipped_loads_;
  evidence.threads = system_.shape->threads();
  evidence.omits_reorderings = omits_reorderings_;
  evidence.has_weak_accesses = has_weak_accesses_;
  evidence.uses_assembly = system_.shape->uses_assembly;
  evidence.orders_addresses = system_.shape->orders_addresses;
  evidence.shares_actors = shares_actors_;
  evidence.may_forget = may_forget_;
  for (const auto& [is_used, name] : {std::pair{has_merged_steps_, "merged-steps"},
                                      {has_skipped_loads_, "foregone-loads"},
                                      {has_quiet_steps_, "quiet-steps"},
                                      {has_symmetry_, "symmetry"},
                                      {unfolded_.has_value(), "folded-spins"},
                                      {setup_.summary == Summary::rough, "forgetting"},
                                      {!system_.idle.empty(), "idle-values"}}) {
    if (is_used) evidence.reductions.emplace_back(name);
  }
}

}  // namespace lockcheck::checker
