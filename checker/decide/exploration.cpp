#include <algorithm>
#include <lockcheck/checker/decide/exploration.hpp>
#include <lockcheck/checker/extract/walks.hpp>
#include <lockcheck/checker/memory/caches.hpp>
#include <lockcheck/checker/memory/rc11.hpp>
#include <lockcheck/checker/memory/sequential.hpp>
#include <lockcheck/checker/memory/store_buffers.hpp>
#include <lockcheck/checker/minimise/doorway.hpp>
#include <lockcheck/checker/reduce/folded_machine.hpp>
#include <lockcheck/checker/reduce/merge.hpp>
#include <utility>

namespace lockcheck::checker {

System automata_of(Subject& subject, Memory memory, const Budget& budget) {
  for (;;) {
    try {
      return Extraction(subject, memory, budget).system();
    } catch (const StartOver&) {
      budget.check();
    }
  }
}

Exploration::Exploration(Subject& subject, Plan plan, const Budget& budget, Workers& workers)
    : subject_(subject), plan_(std::move(plan)), budget_(budget), workers_(workers) {}

void Exploration::run(const std::function<void()>& after_search) {
  for (;;) {
    try {
      if (attempt(after_search)) return;
    } catch (const StartOver&) {
      extraction_.reset();
    }
  }
}

void Exploration::build() {
  search_.reset();
  machine_.reset();
  if (!extraction_) extraction_.emplace(subject_, plan_.memory, budget_);
  system_ = extraction_->system();
  doorway_ends_.clear();
  merged_ = false;
  for (Automaton& automaton : system_->threads) {
    if (plan_.doorway) automaton = with_doorway(automaton, shape(), doorway_ends_, budget_);
    // Whether an access dangles depends on where its thread stands just before it.
    if (plan_.merge_steps && !shape().shares_stacks()) merged_ = merge_local_steps(automaton, budget_) || merged_;
  }
  if (shape().traits.scheduler.crashes) add_crashed_nodes(*system_);

  if (plan_.memory == Memory::cxx) {
    machine_ = rc11_machine(
        *system_, {.plain_is_racy = plain_is_racy_, .seq_cst_in_order = plan_.seq_cst_in_order, .reduce = plan_.prune});
  } else if (has_store_buffers(plan_.memory)) {
    machine_ = store_buffer_machine(*system_, plan_.memory);
  } else if (plan_.cache_of) {
    machine_ = cache_machine(*system_, *plan_.cache_of);
  } else {
    auto sequential = std::make_unique<SequentialMachine>(*system_);
    machine_ = plan_.use_symmetry ? fold_symmetry(std::move(sequential)) : std::move(sequential);
  }
}

bool Exploration::attempt(const std::function<void()>& after_search) {
  build();
  sharing_changed_ = false;
  states_at_first_gap_.reset();
  Search::Inspector inspector;
  if (!plan_.invariants.empty() || shape().has_final_check) {
    inspector = [this](const Word* state, Findings findings) { return inspect(state, findings); };
  }
  search_.emplace(*machine_, budget_, workers_, inspector);
  try {
    search_->run([this] { return has_seen_enough(); });
  } catch (const LimitReached&) {
    if (!sharing_changed_) after_search();
    throw;
  }
  if (sharing_changed_) return false;
  if ((search_->seen() & finding::kBreakdown) != 0) {
    Execution execution(subject_, plan_.memory, [&](LocationId id) { return extraction_->sharing().is_shared(id); });
    for (const Turn& turn : schedule_to(finding::kBreakdown).turns) execution.take(turn);
    for (int thread = 0; thread < shape().threads(); ++thread) {
      const Pause& pause = execution.pause(thread);
      if (pause.action.kind == Kind::breakdown) throw InputError(breakdown_text(thread, pause));
    }
    throw Departure("no thread breaks down");
  }
  after_search();
  if (!search_->gaps().empty()) {
    extraction_->fill(search_->gaps());
    return false;
  }
  // Until a race is found, a plain load can only read the last store, so the model keeps no older ones.
  const bool races = (search_->seen() & finding::kVariableRace) != 0;
  return !races || std::exchange(plain_is_racy_, true);
}

bool Exploration::has_seen_enough() {
  const Findings seen = search_->seen();
  if (sharing_changed_ || (seen & finding::kBreakdown) != 0) return true;
  if ((seen & finding::kVariableRace) != 0 && !plain_is_racy_) return true;
  const auto is_settled = [&](Findings target) { return (seen & target) != 0; };
  if (!plan_.liveness && !plan_.targets.empty() && std::ranges::all_of(plan_.targets, is_settled)) return true;
  if ((seen & finding::kGap) == 0 && plan_.max_states == SIZE_MAX) return false;
  const std::size_t states = search_->states().size();
  if (states > plan_.max_states && (seen & plan_.limited_after) == plan_.limited_after) throw TooManyStates();
  if ((seen & finding::kGap) == 0) return false;
  // One gap seldom comes alone, and each restart pays for all the states before it.
  constexpr std::size_t kCheapStates = 10'000;
  if (!states_at_first_gap_) states_at_first_gap_ = states;
  return states > *states_at_first_gap_ * 3 / 2 + kCheapStates;
}

Findings Exploration::inspect(const Word* state, Findings findings) {
  const bool is_final = shape().has_final_check && (findings & finding::kAllFinished) != 0;
  if (!is_final && plan_.invariants.empty()) return 0;
  const Snapshot instant{[&](LocationId location) {
                           sharing_changed_ = extraction_->observe(location) || sharing_changed_;
                           return sharing_changed_ ? std::nullopt : std::optional(machine_->value(state, location));
                         },
                         [&](int thread) { return machine_->node(state, thread).standing.phase; }};
  Findings broken = is_final && subject_.judge(kFinalCheck, instant) ? finding::kFailure : 0;
  for (const int invariant : plan_.invariants) {
    if (subject_.judge(invariant, instant)) broken |= finding::broken(invariant);
  }
  return broken;
}

bool Exploration::has_symmetry() const {
  for (int thread = 0; thread < shape().threads(); ++thread) {
    if (machine_->peers(thread) != actor(thread)) return true;
  }
  return false;
}

bool Exploration::omits_reorderings() const {
  return plan_.seq_cst_in_order && system_ && may_reorder_seq_cst(*system_, plain_is_racy_);
}

Trace Exploration::trace_of(const Schedule& schedule, const Charge& charge) const {
  const Execution::IsShared is_shared = [&](LocationId id) { return extraction_->sharing().is_shared(id); };
  return replay(subject_, plan_.memory, is_shared, schedule, charge);
}

Schedule Exploration::schedule_to(Findings findings) const {
  const Sighting& sighting = search_->first(findings);
  std::vector<int> path = search_->path_to(sighting);
  if (findings == finding::kRace) {  // a race is a step, so the schedule goes one further
    Successors out;
    machine_->expand(sighting.state.data(), out);
    path.push_back(int(std::ranges::find_if(out.moves, &Move::races) - out.moves.begin()));
  }
  return machine_->schedule_of(path, std::nullopt);
}

}  // namespace lockcheck::checker
