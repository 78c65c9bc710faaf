#include <lockcheck/checker/engine/automata/doorway.hpp>
#include <lockcheck/checker/engine/automata/merge.hpp>
#include <lockcheck/checker/engine/driver/exploration.hpp>
#include <lockcheck/checker/engine/machine/caches.hpp>
#include <lockcheck/checker/engine/machine/folded_machine.hpp>
#include <lockcheck/checker/engine/machine/rc11.hpp>
#include <lockcheck/checker/engine/machine/sequential.hpp>
#include <lockcheck/checker/engine/machine/store_buffers.hpp>
#include <lockcheck/checker/engine/machine/usage.hpp>

namespace lockcheck::checker {
namespace {

std::unique_ptr<Machine> machine_for(const System& system, Memory memory, const Setup& setup) {
  if (memory == Memory::cxx) {
    return rc11_machine(system, {.plain_is_racy = setup.plain_is_racy,
                                 .seq_cst_in_order = setup.seq_cst_in_order,
                                 .reduce = setup.prunes,
                                 .summary = setup.summary});
  }
  if (has_store_buffers(memory)) return store_buffer_machine(system, memory, setup.summary);
  if (setup.cache_of) return cache_machine(system, *setup.cache_of);
  auto sequential = std::make_unique<SequentialMachine>(system);
  return setup.uses_symmetry ? fold_symmetry(std::move(sequential)) : std::move(sequential);
}

}  // namespace

Exploration::Exploration(System system, Memory memory, Setup setup, const Budget& budget)
    : system_(std::move(system)), setup_(std::move(setup)) {
  const Shape& shape = *system_.shape;
  for (Automaton& automaton : system_.threads) {
    if (setup_.marks_doorway) automaton = with_doorway(automaton, shape, doorway_ends_, budget);
    // Whether an access dangles depends on where its thread stands just before it.
    if (setup_.merges_steps && !shape.shares_stacks())
      has_merged_steps_ = merge_local_steps(automaton, budget) || has_merged_steps_;
  }
  if (shape.traits.scheduler.crashes) add_crashed_nodes(system_);
  machine_ = machine_for(system_, memory, setup_);
  omits_reorderings_ = setup_.seq_cst_in_order && may_reorder_seq_cst(system_, setup_.plain_is_racy);
  has_weak_accesses_ = has_weak_accesses(system_);
}

void Exploration::describe(Evidence& evidence) const {
  evidence.has_merged_steps = has_merged_steps_;
  evidence.omits_reorderings = omits_reorderings_;
  evidence.has_weak_accesses = has_weak_accesses_;
  evidence.uses_assembly = system_.shape->uses_assembly;
  for (int thread = 0; thread < system_.shape->threads(); ++thread)
    evidence.has_symmetry = evidence.has_symmetry || machine_->peers(thread) != actor(thread);
}

}  // namespace lockcheck::checker
