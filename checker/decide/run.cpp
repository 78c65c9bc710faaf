#include <fmt/format.h>

#include <lockcheck/checker/decide/caveats.hpp>
#include <lockcheck/checker/decide/cost.hpp>
#include <lockcheck/checker/decide/liveness.hpp>
#include <lockcheck/checker/decide/run.hpp>
#include <lockcheck/checker/decide/safety.hpp>
#include <lockcheck/checker/memory/usage.hpp>
#include <lockcheck/specs/properties.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

Run blank_run(const Shape& shape, const Request& request) {
  Run run;
  run.sizing = request.sizing;
  run.sizing.threads = shape.threads();
  run.memory = request.memory;
  run.checked = shape.checked;
  run.role_counts = role_counts_of(shape.cast);
  for (const std::string& name : request.properties) run.properties.push_back({name});
  return run;
}

/// Adds to `notes` why a reduction is off.
Plan plan_for(const Shape& shape, const Request& request, std::vector<std::string>& notes) {
  Plan plan{.memory = request.memory};
  for (const std::string& name : request.properties) {
    const auto rule = safety_rule(name, shape);
    plan.doorway = plan.doorway || name == specs::kBoundedWaiting.name;
    plan.liveness = plan.liveness || !rule;
    if (rule) plan.targets.push_back(rule->findings);
    const auto invariant = std::ranges::find(shape.invariants, name);
    if (invariant != shape.invariants.end()) plan.invariants.push_back(int(invariant - shape.invariants.begin()));
  }
  if (request.affordable_states) {
    plan.max_states = *request.affordable_states;
    plan.limited_after = request.unaffordable_after;
  }
  if (!request.reduce) return plan;
  plan.prune = true;
  const Scheduler& scheduler = shape.traits.scheduler;
  if (!plan.invariants.empty()) {
    notes.emplace_back("Reductions are off: an invariant can see every step, and tell threads apart.");
  } else if (scheduler.processors > 0 || scheduler.crashes) {
    notes.emplace_back("Reductions are off: under a declared scheduler every step matters.");
  } else {
    plan.merge_steps = true;
    plan.use_symmetry = !shape.has_final_check;
  }
  return plan;
}

void decide(Exploration& exploration, Run& run, const Budget& budget, Workers& workers) {
  exploration.run([&] {
    run.states = exploration.search().states().size();
    run.transitions = exploration.search().transitions();
    run.has_weak_accesses = has_weak_accesses(exploration.system());
    run.uses_assembly = exploration.shape().uses_assembly;
    run.reductions.clear();
    if (exploration.has_merged_steps()) run.reductions.emplace_back("merged-steps");
    if (exploration.has_symmetry()) run.reductions.emplace_back("symmetry");
    record_violations(exploration, run);
  });
  if (!exploration.search().is_complete()) return;  // all that was asked is violated
  run.cut_by = bounds_that_cut(exploration);
  const Verdict unbroken = run.cut_by.empty() ? Verdict::holds : Verdict::holds_within_bounds;
  for (PropertyResult& property : run.properties) {
    if (property.verdict != Verdict::violated && safety_rule(property.name, exploration.shape())) {
      property.verdict = unbroken;
    }
  }
  if (exploration.plan().liveness) decide_liveness(exploration, unbroken, run, budget, workers);
}

/// A merged step counts as one in the search and as two in a trace. So a safety violation is sought again without
/// merging, if that takes few enough states, to make its trace a shortest one.
void shorten_traces(Subject& subject, Plan plan, Run& run, const Budget& budget, Workers& workers) {
  constexpr std::size_t kAffordableStates = 2'000'000;
  plan = {.memory = plan.memory,
          .use_symmetry = plan.use_symmetry,
          .prune = plan.prune,
          .seq_cst_in_order = plan.seq_cst_in_order};
  plan.max_states = std::max(kAffordableStates, 4 * run.states);
  Run shorter;
  for (const PropertyResult& property : run.properties) {
    const auto rule = safety_rule(property.name, subject.shape());
    if (!rule || property.verdict != Verdict::violated) continue;
    plan.targets.push_back(rule->findings);
    shorter.properties.push_back({property.name});
  }
  if (plan.targets.empty()) return;
  try {
    Exploration exploration(subject, plan, budget, workers);
    exploration.run([&] { record_violations(exploration, shorter); });
  } catch (const LimitReached&) {
    run.notes.emplace_back("A safety trace may be a few steps longer than the shortest; --no-reduction finds that.");
  } catch (const Departure&) {
    return;  // a folded chain; the trace that we have was replayed, and stands
  }
  for (PropertyResult& found : shorter.properties) {
    PropertyResult* const property = run.find(found.name);
    if (property != nullptr && found.trace) property->trace = std::move(found.trace);
  }
}

struct Pass {
  Run run;
  Plan plan;
  bool omits_reorderings = false;
};

Pass run_pass(Subject& subject, const Request& request, bool seq_cst_in_order, const Budget& budget, Workers& workers) {
  Run blank = blank_run(subject.shape(), request);
  Pass pass{{}, plan_for(subject.shape(), request, blank.notes)};
  pass.plan.seq_cst_in_order = seq_cst_in_order;
  Run& run = pass.run = blank;
  bool merged = false;
  {
    Exploration exploration(subject, pass.plan, budget, workers);
    for (bool ended = false; !std::exchange(ended, true);) {
      try {
        decide(exploration, run, budget, workers);
        add_caveats(exploration, run);
        merged = exploration.has_merged_steps();
      } catch (const Departure& departure) {
        if (!exploration.stop_folding()) {
          throw InputError(
              fmt::format("the code does not follow a counterexample that the search found ({}). Is it deterministic?",
                          departure.what()));
        }
        run = blank;
        ended = false;
      } catch (const TooManyStates&) {
        run.was_unaffordable = true;
      } catch (const LimitReached& limit) {
        run.notes.push_back(fmt::format("The search is incomplete: {}.", limit.what()));
      } catch (const std::bad_alloc&) {
        run.notes.emplace_back("The search is incomplete: the system has no more memory.");
      }
    }
    pass.omits_reorderings = exploration.omits_reorderings();
  }
  if (merged) shorten_traces(subject, pass.plan, run, budget, workers);
  return pass;
}

/// Under c++ the first pass keeps seq_cst events in the order of the schedule. Its traces are the easier to read, and
/// bypass needs that order, since it counts what comes between two events. All else is then decided again without it.
void add_reorderings(Subject& subject, Request request, Run& run, const Budget& budget, Workers& workers) {
  std::erase_if(request.properties, [&](const std::string& name) {
    const bool is_settled = run.find(name)->verdict == Verdict::violated && !safety_rule(name, subject.shape());
    return is_settled || name == specs::kBoundedWaiting.name;
  });
  if (request.properties.empty()) return;
  const NamedBound limit = subject.shape().bounds[kReorderedStatesBound];
  request.affordable_states = limit.limit;
  request.unaffordable_after = 0;
  Run full = run_pass(subject, request, false, budget, workers).run;
  if (full.was_unaffordable) {
    full.cut_by.push_back(limit);
    full.notes.push_back(
        fmt::format("The bound {}={} was reached: of the runs in which seq_cst accesses take effect out of "
                    "turn, only the shortest were tried. --bound raises it.",
                    limit.name, limit.limit));
  }
  for (PropertyResult& property : full.properties) {
    PropertyResult* const first = run.find(property.name);
    if (first == nullptr) {
      run.properties.push_back(std::move(property));
    } else if (full.was_unaffordable && !property.trace) {
      first->verdict = std::max(first->verdict, Verdict::holds_within_bounds);
      for (RoleResult& role : first->roles) role.verdict = std::max(role.verdict, Verdict::holds_within_bounds);
    } else if (!first->trace || (property.trace && property.trace->steps.size() < first->trace->steps.size())) {
      *first = std::move(property);
    }
  }
  run.states = std::max(run.states, full.states);
  run.transitions = std::max(run.transitions, full.transitions);
  for (const NamedBound& bound : full.cut_by) {
    if (std::ranges::count(run.cut_by, bound.name, &NamedBound::name) == 0) run.cut_by.push_back(bound);
  }
  for (const std::string& note : full.notes) {
    if (std::ranges::count(run.notes, note) == 0) run.notes.push_back(note);
  }
}

}  // namespace

Run decide_run(Subject& subject, const Request& request, const Budget& budget, Workers& workers) {
  Pass pass = run_pass(subject, request, request.memory == Memory::cxx, budget, workers);
  if (pass.omits_reorderings && !pass.run.was_unaffordable)
    add_reorderings(subject, request, pass.run, budget, workers);
  if (request.cost && request.memory == Memory::sc) measure_cost(subject, pass.plan, pass.run, budget, workers);
  return std::move(pass.run);
}

}  // namespace lockcheck::checker
