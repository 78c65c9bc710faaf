#include <lockcheck/checker/engine/automata/minimise.hpp>
#include <lockcheck/checker/engine/decide/cost.hpp>
#include <lockcheck/checker/engine/decide/liveness.hpp>
#include <lockcheck/checker/engine/decide/safety.hpp>
#include <lockcheck/checker/engine/driver/caveats.hpp>
#include <lockcheck/checker/engine/driver/runner.hpp>
#include <lockcheck/checker/engine/layers/anchor.hpp>
#include <lockcheck/checker/engine/machine/joins.hpp>
#include <lockcheck/checker/engine/machine/swap.hpp>
#include <lockcheck/checker/engine/replay/acceleration.hpp>
#include <lockcheck/checker/engine/replay/slicing.hpp>
#include <lockcheck/checker/engine/search/tasks.hpp>
#include <lockcheck/checker/support/allocation_watch.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

void end(Evidence& evidence, Ending ending, std::string why = "") {
  evidence.ending = ending;
  evidence.why = std::move(why);
}

/// Whether asked for or not, since a failed one ends its thread.
bool watches_assertions(const Attempt& attempt) {
  return attempt.aim == Aim::search || attempt.is_proof() || attempt.setup.has(Layer::head_start);
}

bool is_too_long(const Attempt& attempt, const System& system) {
  const Settings& bounds = attempt.setup.bounds;
  if (!system.shape->needs_real_values || attempt.aim != Aim::search || bounds.contains("values") ||
      bounds.contains("local-states"))
    return false;
  std::size_t steps = 0;
  for (const Automaton& automaton : system.threads) {
    for (const Node& node : automaton)
      for_each_edge(node, [&](const Edge& edge) { steps += edge.fate == Fate::deferred ? 0 : 1; });
  }
  return steps > threshold::kAffordableStepsOnDemand;
}

/// A limit may be met at any depth of any stage, so it is thrown. Here it becomes evidence.
template <class Work>
void within_limits(Evidence& evidence, Work work) {
  try {
    work();
  } catch (const LimitReached& limit) {
    end(evidence, Ending::limit, limit.what());
  } catch (const std::bad_alloc&) {
    end(evidence, Ending::limit, "the system has no more memory");
  }
}

}  // namespace

Evidence Runner::run(const Attempt& attempt) {
  Evidence evidence;
  budget_.keep_reserve(attempt.is_extra());
  within_limits(evidence, [&] {
    prepare(attempt);
    exploration_->describe(evidence);
    if (is_too_long(attempt, exploration_->system())) return end(evidence, Ending::too_long);
    evidence.fired = evidence.fired | (attempt.layers() & Layers{Layer::nearest_states});
    attempt.is_look() ? look(attempt, evidence) : search(attempt, evidence);
  });
  if (subject_ && subject_->is_stale()) {  // perhaps during a replay, whose trace is then void too
    evidence = evidence.ending == Ending::limit ? Evidence{Ending::limit, evidence.why}
                                                : Evidence{Ending::learnt, "how the code uses its memory"};
    forget_states();
  }
  if (evidence.ending == Ending::learnt) forget_states();
  if (evidence.ending == Ending::limit && !exploration_) extraction_.reset();  // it may have been left half done
  // A doorway that ends too late would hide some overtaking.
  if (attempt.is_proof() && attempt.setup.marks_doorway && !marks_.are_certain)
    std::erase_if(evidence.findings, [](const PropertyFinding& one) { return specs::is_about_arrival(one.property); });
  has_met_limit_ = has_met_limit_ || evidence.ending == Ending::limit;
  if (evidence.ending == Ending::limit) save_search();
  return evidence;
}

void Runner::forget_states() {
  search_.reset();
  filter_.reset();
  exploration_.reset();
}

void Runner::choose_subject(const Setup& setup) {
  const bool is_same = subject_ && extracted_.bounds == setup.bounds;
  if (is_same && extraction_ && extracted_.head_start == setup.head_start &&
      extracted_.has(Layer::full_counters) == setup.has(Layer::full_counters))
    return;
  extraction_.reset();
  started_.reset();
  if (!is_same) {
    Sizing sizing = request_.sizing;
    sizing.bounds = setup.bounds;
    sizing.memory = request_.memory;
    subject_.reset();  // only one at a time can run ordinary code
    subject_ = factory_(sizing);
    limited_.emplace(*subject_, budget_);
  }
  extracted_ = setup;
  extraction_.emplace(setup.head_start ? started_.emplace(*limited_, *setup.head_start) : subject(), request_.memory,
                      setup.layers, request_.setup.marks_doorway, budget_);
}

void Runner::prepare(const Attempt& attempt) {
  const Setup& setup = attempt.setup;
  if (exploration_ && exploration_->setup() == setup && !subject_->is_stale()) return;
  forget_states();
  choose_subject(setup);
  const bool mirrors = setup.has(Layer::symmetry) && extraction_->closure() == Closure::by_line;
  std::optional<System> system;
  for (int rounds = 0; !system || (mirrors && ++rounds < threshold::kMostMirrorRounds && mirror(*system, setup));
       system = extract(attempt)) {
    budget_.check();
    budget_.report([] { return std::string("running the code, to learn how it uses its memory"); });
  }
  const Growth growth =
      setup.has(Layer::shifted_counters) ? growth_of(*limited_, request_.memory, is_shared()) : Growth{};
  build({std::move(*system), request_.memory, setup, growth.shifts});
}

std::optional<System> Runner::extract(const Attempt& attempt) {
  const AllocationWatch watch(&budget_);
  const Setup& setup = attempt.setup;
  const Shape& shape = subject_->shape();
  const bool are_values_seen = !shape.invariants.empty() || shape.has_final_check;
  const Layers layers = are_values_seen ? setup.layers - Layers{Layer::idle_values} : setup.layers;
  marks_ = {};
  std::optional<System> system = extraction_->system(layers, attempt.max_states);
  if (!system || !setup.marks_doorway) return system;
  // These two have extractions of their own, and always follow a search that has found the doorway.
  if (!setup.has(Layer::full_counters) && !setup.head_start) {
    const bool is_minimal = (layers & Extraction::kOwnLayers) == Extraction::kOwnLayers;
    const std::optional<System> minimal = is_minimal ? std::nullopt : extraction_->system(Extraction::kOwnLayers);
    if (!is_minimal && !minimal) return std::nullopt;
    doorway_.emplace(minimal ? *minimal : *system);
  }
  marks_ = doorway_.value().mark(*system, budget_);
  for (Automaton& automaton : system->threads) {
    if (setup.has(Layer::minimisation)) automaton = minimise(automaton, budget_);
  }
  return system;
}

bool Runner::mirror(System system, const Setup& setup) {
  if (setup.has(Layer::fused_joins)) mark_runs_of_joins(system);
  const std::vector<Discovery> rows = missing_images(system);
  extraction_->make_rows(rows);
  return !rows.empty();
}

void Runner::build(Blueprint blueprint) {
  if (checkpoint_ != nullptr) digest_ = digest_of(blueprint);
  try {
    cluster_.lead([&] { return encoded(Task::build, bytes_of(blueprint)); },
                  [&] { exploration_.emplace(std::move(blueprint), budget_); });
  } catch (...) {
    exploration_.reset();  // it may be another rank that has failed
    throw;
  }
}

void Runner::open(std::optional<Search>& search, const Budget& budget, const Inspector& inspector,
                  Placement placement) {
  const auto work = [&] { search.emplace(exploration_->machine(), budget, workers_, inspector, placement); };
  try {
    lead(*placement.cluster, work, Task::open, placement.number, inspector.scope);
  } catch (...) {
    search.reset();
    throw;
  }
}

/// Not if an invariant has gone unjudged.
void Runner::save_search() {
  if (checkpoint_ != nullptr && search_ && !has_observed_private_ && !subject_->is_stale())
    checkpoint_->save(search_digest_, *search_);
}

void Runner::search(const Attempt& attempt, Evidence& evidence) {
  const Shape& shape = subject_->shape();
  Findings targets = watches_assertions(attempt) ? finding::kFailure : 0;
  invariants_.clear();
  for (const std::string& name : attempt.properties) {
    if (is_safety(name)) targets |= safety_rule(name, shape).findings;
    const auto invariant = std::ranges::find(shape.invariants, name);
    if (invariant != shape.invariants.end()) invariants_.push_back(int(invariant - shape.invariants.begin()));
  }
  const bool is_new = !search_;
  if (is_new) {
    const Inspector::Scope scope = !invariants_.empty()    ? Inspector::all_states
                                   : shape.has_final_check ? Inspector::final_states
                                                           : Inspector::nothing;
    open(search_, budget_, {scope, [this](const Word* state, Findings found) { return inspect(state, found); }},
         {&cluster_});
    search_digest_ = digest_of(encoded(invariants_), digest_);
    reported_ = 0;
    has_observed_private_ = false;
    states_at_first_discovery_.reset();
  }
  within_limits(evidence, [&] {
    if (is_new && checkpoint_ != nullptr) checkpoint_->resume(search_digest_, *search_);
    search_->run([&] {
      if (checkpoint_ != nullptr && checkpoint_->is_due()) save_search();
      if (!attempt.is_extra() && search_->size() > request_.most_states) throw LimitReached("it has too many states");
      if (search_->size() > attempt.gives_up_at)
        throw LimitReached(
            "a program with a data race is undefined, so mend that first, or raise --bound proof-states");
      return reason_to_stop(attempt, targets).has_value();
    });
    const std::optional<Ending> reason = reason_to_stop(attempt, targets);
    const bool is_void =
        reason == Ending::learnt || reason == Ending::racy || reason == Ending::departed || reason == Ending::unproved;
    end(evidence, is_void || !search_->is_complete() ? *reason : Ending::exhausted);
  });
  if (has_observed_private_) return end(evidence, Ending::learnt, "that an invariant reads a thread's own variable");
  if (evidence.ending == Ending::departed) return end(evidence, Ending::departed, *reach_breakdown());
  evidence.states = search_->size();
  evidence.transitions = search_->transitions();
  const bool has_discovered = !search_->discoveries().empty() && evidence.ending != Ending::limit;
  if (has_discovered && !attempt.is_proof() &&
      (evidence.ending == Ending::exhausted || evidence.ending == Ending::learnt))
    end(evidence, Ending::learnt, "new values or local states");
  if (search_->is_spread()) evidence.fullest_share = search_->partition().fullest_share();
  decide(attempt, evidence);
  if (evidence.ending == Ending::learnt && !subject_->is_stale()) extraction_->fill(search_->discoveries());
}

std::optional<Ending> Runner::reason_to_stop(const Attempt& attempt, Findings targets) {
  const Findings seen = search_->seen();
  if (has_observed_private_) return Ending::learnt;
  if (attempt.is_proof())
    return attempt.aim == Aim::shortcut && (seen & targets) != 0 ? Ending::unproved : reason_to_give_up(attempt);
  if ((seen & finding::kBreakdown) != 0) return Ending::departed;  // unless the code follows, which is an error
  // Until a race is found, a plain load can only read the last store, so the model keeps no older ones.
  if ((seen & finding::kVariableRace) != 0 && attempt.setup.has(Layer::race_free_plain)) return Ending::racy;
  const std::size_t states = search_->size();
  if (has_gone_past_discovery()) return Ending::learnt;
  if ((seen & targets & ~reported_) != 0) {
    // A discovery may hide a shorter trace.
    if (are_all_seen(attempt.properties)) return (seen & finding::kDiscovery) != 0 ? Ending::learnt : Ending::paused;
    if (!attempt.drops_runs() && (request_.fail_fast || states >= threshold::kFirstPause)) return Ending::paused;
  }
  if (states > attempt.max_states && (seen & attempt.limited_after) == attempt.limited_after) return Ending::too_large;
  if (states >= attempt.pause_at) return Ending::paused;
  return std::nullopt;
}

bool Runner::has_gone_past_discovery() {
  if ((search_->seen() & finding::kDiscovery) == 0) return false;
  const std::size_t states = search_->size();
  if (!states_at_first_discovery_) states_at_first_discovery_ = states;
  return states > *states_at_first_discovery_ * 3 / 2 + threshold::kStatesPastDiscovery;
}

bool Runner::are_all_seen(const std::vector<std::string>& properties) {
  return !properties.empty() && std::ranges::all_of(properties, [&](const std::string& name) {
    return is_safety(name) && (search_->seen() & safety_rule(name, subject_->shape()).findings) != 0;
  });
}

/// A thread stops at a failure or at what is not extracted, and the run may be real. So nothing past it is covered.
std::optional<Ending> Runner::reason_to_give_up(const Attempt& proof) {
  // Where the automata are closed, a discovery is probably an artefact of the abstraction, and would spoil the domains.
  const bool learns = extraction_->closure() == Closure::by_line &&
                      (!proof.setup.has(Layer::forgetting) || proof.repeats < threshold::kRepeatsWithForgetting);
  const Findings stops = finding::kFailure | finding::kBreakdown | (learns ? 0 : finding::kDiscovery) |
                         finding::kAnyCut | (proof.setup.has(Layer::race_free_plain) ? finding::kVariableRace : 0);
  if ((search_->seen() & stops) != 0 || are_all_seen(proof.properties)) return Ending::unproved;
  const bool is_too_large = search_->size() > proof.max_states;
  if ((search_->seen() & finding::kDiscovery) != 0 &&
      (is_too_large || search_->is_complete() || has_gone_past_discovery()))
    return Ending::learnt;
  return is_too_large ? std::optional(Ending::too_large) : std::nullopt;
}

Findings Runner::inspect(const Word* state, Findings findings) {
  const Machine& machine = exploration_->machine();
  const bool is_final = subject_->shape().has_final_check && (findings & finding::kAllFinished) != 0;
  if (!is_final && invariants_.empty()) return 0;
  const Snapshot instant{[&](LocationId location) {
                           has_observed_private_ = extraction_->observe(location) || has_observed_private_;
                           return has_observed_private_ ? std::nullopt : std::optional(machine.value(state, location));
                         },
                         [&](int thread) { return machine.node(state, thread).standing.phase; }};
  Findings broken = is_final && subject_->judge(kFinalCheck, instant) ? finding::kFailure : 0;
  for (const int invariant : invariants_) {
    if (subject_->judge(invariant, instant)) broken |= finding::broken(invariant);
  }
  return broken;
}

Departure Runner::reach_breakdown() {
  LimitedSubject subject(*subject_, for_traces_);
  Execution execution(subject, request_.memory, is_shared());
  if (auto departure = follow(execution, from_true_start(schedule_to(*search_, finding::kBreakdown), subject)))
    return departure;
  for (int thread = 0; thread < subject_->shape().threads(); ++thread) {
    const Pause& pause = execution.pause(thread);
    if (pause.action.kind == Kind::breakdown) refuse_unless_extended(subject, thread, pause);
  }
  return "no thread breaks down";
}

Schedule Runner::from_true_start(const Schedule& schedule, Subject& subject) {
  const std::optional<HeadStart>& start = extracted_.head_start;
  return start ? after_head_start(*start, schedule, subject, request_.memory, is_shared()) : schedule;
}

Replayer Runner::replayer(const Attempt& attempt, const Evidence& evidence) {
  if (attempt.setup.summary() != Summary::none || attempt.setup.has(Layer::weaker_model))
    return [](const Schedule& /*schedule*/, const Charge& /*charge*/) { return Replayed{}; };
  const bool is_exact =
      !evidence.fired.meets({Layer::extrapolation, Layer::folded_spins, Layer::shifted_counters, Layer::head_start});
  const bool slices = evidence.fired.has(Layer::stubborn_sets);
  return [this, is_exact, slices](const Schedule& found, Charge charge) {
    charge.has_fair_primitives = request_.sizing.fair_primitives;
    LimitedSubject subject(*subject_, for_traces_);
    const Schedule schedule = from_true_start(found, subject);
    Replayed whole = weighed(replay(subject, request_.memory, is_shared(), schedule, charge), is_exact);
    if (!slices || !whole.trace || charge.point >= Point::deadlock) return whole;
    const Schedule slice = sliced(subject, request_.memory, is_shared(), schedule, *whole.trace);
    Replayed shorter = replay(subject, request_.memory, is_shared(), slice, charge);
    return shorter.trace ? std::move(shorter) : std::move(whole);
  };
}

void Runner::decide(const Attempt& attempt, Evidence& evidence) {
  const bool is_whole = evidence.ending == Ending::exhausted;
  const Shape& shape = subject_->shape();
  if (is_whole) evidence.cuts = bounds_that_cut(exploration_->system(), request_.memory, search_->seen());
  for (std::size_t id = 0; is_whole && attempt.aim == Aim::ranges && id < exploration_->system().domains.size(); ++id) {
    // Variables in different frames may share a name.
    std::vector<Value>& range = evidence.ranges[shape.locations[id].name];
    for (const Value value : exploration_->system().domains[id]) {
      if (std::ranges::count(range, value) == 0) range.push_back(value);
    }
  }
  if (attempt.setup.cache_of) return is_whole ? add_cost(attempt, evidence) : void();
  std::vector<std::string> names = attempt.properties;
  if (watches_assertions(attempt) && std::ranges::count(names, specs::kAssertions.name) == 0)
    names.emplace_back(specs::kAssertions.name);
  for (const std::string& name : names) {
    if (!is_safety(name) || (safety_rule(name, shape).findings & reported_) != 0) continue;
    evidence.findings.push_back(decide_safety(name, *search_, is_whole, replayer(attempt, evidence)));
  }
  reported_ = search_->seen();
  if (is_whole && !attempt.drops_runs()) {
    evidence.notes = notes_on(evidence.cuts, exploration_->system(), request_.memory, search_->seen(),
                              !std::ranges::all_of(names, is_safety));
    if (std::ranges::count(evidence.cuts, shape.bounds[kValuesBound].name, &NamedBound::name) > 0)
      evidence.growth = growth_of(*limited_, request_.memory, is_shared());
  }
  const bool is_last_look = attempt.aim == Aim::hunt && evidence.ending == Ending::too_large;
  if (!is_whole && !is_last_look) return;
  if (!is_whole || !fits_on_leader(attempt)) return add_liveness(attempt, *search_, budget_, evidence);
  std::optional<Search> again;
  open(again, budget_, {}, {&alone_, 1});
  again->run([] { return false; });
  add_liveness(attempt, *again, budget_, evidence);
}

/// Sweeps cross each arc many times, so it is quicker for the leader to search again by itself, and find components.
bool Runner::fits_on_leader(const Attempt& attempt) const {
  const Machine& machine = exploration_->machine();
  const std::size_t words_per_state = machine.words() + machine.system().threads.size();
  return search_->is_spread() && !std::ranges::all_of(attempt.properties, is_safety) &&
         search_->size() >= threshold::kStatesWorthGathering &&
         budget_.has_room_for(search_->size() * words_per_state * sizeof(Word) * threshold::kRoomPerGatheredWord);
}

void Runner::add_liveness(const Attempt& attempt, const Search& search, const Budget& budget, Evidence& evidence) {
  const Setup& setup = attempt.setup;
  const bool is_sequential =
      (request_.memory == Memory::sc || setup.has(Layer::sequential_runs)) && !setup.has(Layer::shifted_counters);
  // The filter is about threads that stay in a call, and code with marks makes no calls.
  const Shape& shape = subject_->shape();
  if (is_sequential && setup.has(Layer::cycle_pruning) && shape.traits.scheduler.processors == 0 && !shape.can_mark() &&
      !filter_ && !std::ranges::all_of(attempt.properties, is_safety))
    filter_.emplace(exploration_->machine());
  LivenessOptions options{
      .for_traces = for_traces_,
      .is_whole = !attempt.drops_runs() || attempt.aim == Aim::lower_bound,
      .use_symmetry = setup.has(Layer::symmetry) && !setup.has(Layer::shifted_counters),
      .prune = setup.has(Layer::cycle_pruning),
      .has_dear_steps =
          setup.layers.meets(kReductions) &&
          (!is_sequential || evidence.fired.meets({Layer::symmetry, Layer::quiet_steps, Layer::stubborn_sets})),
      .filter = filter_ ? &*filter_ : nullptr};
  evidence.fired.set(Layer::cycle_pruning, filter_.has_value());
  if (checkpoint_ != nullptr)
    options.recall = [&](CycleSearch& cycles, const auto& anew) { checkpoint_->recall(digest_, search, cycles, anew); };
  LivenessFindings found = decide_liveness(attempt.properties, search, options, replayer(attempt, evidence), budget);
  std::ranges::move(found.properties, std::back_inserter(evidence.findings));
  for (PropertyFinding& finding : evidence.findings)
    finding.notes = notes_on(finding.property, subject_->shape(), search.seen(), marks_.ends);
  if (found.limit) end(evidence, Ending::limit, *found.limit);
}

/// A search of its own, so that its tables are as small as it is.
void Runner::look(const Attempt& attempt, Evidence& evidence) {
  if (attempt.aim == Aim::last_look && !grace_) {
    search_.reset();
    const auto share =
        std::chrono::duration_cast<std::chrono::milliseconds>(Budget::Clock::now() - start_) / threshold::kRunPerGrace;
    grace_.emplace(budget_, std::clamp(share, threshold::kLeastGrace, threshold::kMostGrace));
  }
  const Budget& budget = grace_ ? *grace_ : budget_;
  // One process finds cycles much faster, so the leader keeps a look to itself unless it outgrows its share.
  const std::size_t share = search_ ? search_->size() / cluster_.ranks() : 0;
  const bool is_small = attempt.max_states <= std::max(share, threshold::kLargestWholeLook);
  std::optional<Search> nearest;
  open(nearest, budget, {}, {is_small ? &alone_ : &cluster_, search_ ? 1 : 0});
  nearest->run([&] { return nearest->size() >= attempt.max_states; });
  evidence.ending = Ending::too_large;
  evidence.states = nearest->size();
  add_liveness(attempt, *nearest, budget, evidence);
}

void Runner::add_cost(const Attempt& attempt, Evidence& evidence) {
  const int thread = *attempt.setup.cache_of;
  auto cost = decide_cost(*search_, thread, replayer(attempt, evidence), budget_);
  if (const auto* const unreplayed = std::get_if<Unreplayed>(&cost))
    return end(evidence, Ending::departed, unreplayed->departure);
  evidence.cost = std::move(std::get<Cost>(cost));
  for (int other = thread + 1; attempt.setup.has(Layer::symmetry) && other < subject_->shape().threads(); ++other) {
    if (prove_swap(exploration_->system(), thread, other)) evidence.twins.push_back(other);
  }
}

}  // namespace lockcheck::checker
