#include <fmt/format.h>

#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/engine/driver/driver.hpp>
#include <lockcheck/checker/engine/driver/optimised_build.hpp>
#include <lockcheck/checker/engine/driver/resources.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

bool asks_for(const Options& options, std::string_view property) {
  return std::ranges::find(options.properties, property) != options.properties.end();
}

bool includes(const std::vector<Memory>& models, Memory model) { return std::ranges::count(models, model) > 0; }

constexpr const char* kWhyTso =
    "The code synchronises through x86 assembly, which the C++ model does not define, so it was checked under sc and "
    "tso. --memory chooses others.";

constexpr const char* kWhyStopped =
    "--fail-fast stopped at this violation. What is incomplete, and any further run, was not checked.";

std::optional<Memory> second_by_default(const Run& under_sc) {
  if (under_sc.uses_assembly) return Memory::tso;
  return under_sc.has_weak_accesses ? std::optional(Memory::cxx) : std::nullopt;
}

bool needs_marks(const Shape& shape, std::string_view property) {
  return shape.sections == Sections::unmarked &&
         (property == specs::kMutualExclusion.name || specs::is_about_fairness(property));
}

bool is_invariant(const Shape& shape, std::string_view property) {
  return std::ranges::count(shape.invariants, property) > 0;
}

bool measures_cost(const Shape& shape, const Options& options, Memory memory) {
  return options.cost && memory == Memory::sc && shape.use == specs::Use::rounds;
}

void validate(const Shape& shape, const Options& options) {
  layers_named(options.disabled);
  for (const std::string& property : options.properties) require_known("property", property, property_names(shape));
  for (const auto& given : options.bounds) require_known("bound", given.first, bound_names(shape));
  if (!shape.is_lock() && options.cost) throw InputError("cost is defined for locks, and this protocol is a program");
  for (const std::string& property : options.properties) {
    if (shape.sections == Sections::none && specs::is_about_arrival(property) && !is_invariant(shape, property))
      throw InputError(property + " is defined for locks, and this protocol is a program");
    if (needs_marks(shape, property))
      throw InputError(property + " needs a program that marks its critical section; see <lockcheck/specs/marks.h>");
  }
  if (shape.starts_threads && !options.threads.empty())
    throw InputError("a program starts its own threads, so their number cannot be set; use a macro and -D");
  if (shape.starts_threads && !options.roles.empty()) throw InputError("a program has no roles");
  if (!shape.has_exit && options.join_all) throw InputError("--join-all is for a program with a main()");
  if (uses_named(options.uses)[0] != specs::Use::rounds) {
    if (options.cost) throw InputError("cost is measured only with --use rounds");
    for (const std::string& property : options.properties) {
      if (is_invariant(shape, property))
        throw InputError("the invariant '" + property + "' is checked only with --use rounds");
    }
  }
  if (options.memory.empty()) return;
  if (asks_for(options, specs::kDataRaceFreedom.name) && !includes(options.memory, Memory::cxx)) {
    throw InputError("data-race-freedom is defined only for the memory model c++");
  }
  if (options.cost && !includes(options.memory, Memory::sc)) throw InputError("cost is measured only under sc");
}

/// The layers that the user has switched off, and those that would not keep what is asked.
Layers disabled_for(const Shape& shape, const Options& options, const Request& request, Run& run) {
  const Layers by_user = layers_named(options.disabled);
  // The reductions take a store for one step, and a load for one of a value that was stored.
  if (!options.reduce || has_slow_stores(request.memory)) return by_user | kReductions;
  const auto is_asked = [&](std::string_view name) { return std::ranges::count(request.properties, name) > 0; };
  const Scheduler& scheduler = shape.traits.scheduler;
  if (std::ranges::any_of(shape.invariants, is_asked)) {
    run.notes.push_back({"Reductions are off: an invariant can see every step, and tell threads apart.", Note::speed});
  } else if (scheduler.processors > 0 || scheduler.crashes) {
    run.notes.push_back({"Reductions are off: under a declared scheduler every step matters.", Note::speed});
  } else {
    return shape.has_final_check ? by_user | Layers{Layer::symmetry} : by_user;
  }
  return by_user | Layers{Layer::merged_steps, Layer::foregone_loads, Layer::quiet_steps, Layer::symmetry};
}

Setup first_setup(const Shape& shape, const Options& options, const Request& request) {
  Setup setup{.bounds = options.bounds,
              .layers = kUsualLayers - request.disabled,
              .marks_doorway = shape.shows_waits() && std::ranges::any_of(request.properties, specs::is_about_arrival),
              .notes_arrivals = std::ranges::count(request.properties, specs::kFirstComeFirstServed.name) > 0,
              .has_fair_gates = options.fair_primitives};
  // The order of arrival is defined on the runs that keep seq_cst in order.
  setup.layers.set(Layer::seq_cst_in_order,
                   request.memory == Memory::cxx && (request.allows(Layer::seq_cst_in_order) || setup.marks_doorway));
  return setup;
}

Ledger blank_ledger(const Shape& shape, const Options& options, Sizing sizing, Memory memory,
                    const IsFailure& is_failure) {
  sizing.threads = shape.threads();
  Request request{sizing, memory, properties_for(shape, options, memory)};
  request.cost = measures_cost(shape, options, memory);
  request.fail_fast = options.fail_fast;
  request.is_failure = is_failure;
  request.most_states = options.most_states;
  Ledger ledger(std::move(request));
  ledger.request.disabled = disabled_for(shape, options, ledger.request, ledger.run);
  ledger.request.setup = first_setup(shape, options, ledger.request);
  ledger.run.role_counts = role_counts_of(shape.cast);
  ledger.run.checked = shape.checked;
  ledger.run.unasked = properties_for(shape, {}, memory);
  std::erase_if(ledger.run.unasked, [&](const std::string& name) {
    return ledger.run.find(name) != nullptr ||
           (name == specs::kMutualExclusion.name && shape.sections == Sections::none);
  });
  ledger.run.fitting_uses = shape.fitting_uses;
  ledger.run.is_lock = shape.is_lock();
  ledger.run.starts_threads = shape.starts_threads;
  ledger.run.takes_more_threads = !shape.starts_threads &&
                                  shape.threads() < std::min(shape.traits.max_threads, kMaxThreads) &&
                                  std::ranges::count(shape.cast.roles, false, &Role<int>::fixed) > 0;
  return ledger;
}

/// Puts the run's name before each line.
std::function<void(const std::string&)> labelled(const std::function<void(const std::string&)>& listener,
                                                 const std::string& run, const char* ending = "") {
  if (!listener) return {};
  return [=](const std::string& line) { listener(run + ": " + line + ending); };
}

Run run_of(Ledger ledger, const std::string& label, const SubjectFactory& factory, const Options& options,
           const Budget& budget, Workers& workers, const std::function<bool(Runner&)>& after_search) {
  Checkpoint* const checkpoint = options.checkpoint;
  if (std::optional<Run> finished = checkpoint != nullptr ? checkpoint->begin_run(label) : std::nullopt)
    return std::move(*finished);
  Runner runner(factory, ledger.request, budget, workers, options.cluster, checkpoint);
  drive(ledger, runner,
        {labelled(options.log, label), labelled(options.announce, label, " is violated"), after_search});
  ledger.run.has_failed_fast = ledger.has_failed_fast();
  if (checkpoint != nullptr && !runner.has_met_limit()) checkpoint->finish_run(ledger.run);
  return std::move(ledger.run);
}

}  // namespace

std::vector<std::string> property_names(const Shape& shape) {
  std::vector<std::string> names;
  names.reserve(specs::kProperties.size() + shape.invariants.size());
  for (const specs::Property& property : specs::kProperties) names.emplace_back(property.name);
  for (const std::string& invariant : shape.invariants) add_once(names, invariant);
  return names;
}

std::vector<std::string> properties_for(const Shape& shape, const Options& options, Memory memory) {
  std::vector<std::string> names = property_names(shape);
  std::erase_if(names, [&](const std::string& name) {
    if (name == specs::kDataRaceFreedom.name && memory != Memory::cxx) return true;
    // An invariant speaks of one instance, and of threads that go through its phases in turn.
    if (is_invariant(shape, name) && shape.use != specs::Use::rounds) return true;
    const bool counts_bypass =
        options.properties.empty() ? shape.is_lock() || shape.counts_bypass_unasked : shape.shows_waits();
    if (name == specs::kBoundedWaiting.name && !counts_bypass) return true;
    if (needs_marks(shape, name)) return true;
    if (options.properties.empty() && !is_invariant(shape, name))
      return !std::ranges::find(specs::kProperties, name, &specs::Property::name)->is_by_default;
    return !options.properties.empty() && !asks_for(options, name);
  });
  return names;
}

std::vector<std::string> bound_names(const Shape& shape) {
  std::vector<std::string> names;
  for (const NamedBound& bound : shape.bounds) names.push_back(bound.name);
  return names;
}

Memory memory_named(const std::string& name) {
  require_known("memory model", name, {kMemoryNames.begin(), kMemoryNames.end()});
  return Memory(std::ranges::find(kMemoryNames, name) - kMemoryNames.begin());
}

std::optional<Budget::Clock::time_point> deadline_of(const Options& options) {
  if (!options.timeout) return std::nullopt;
  return Budget::Clock::now() + std::chrono::duration_cast<Budget::Clock::duration>(*options.timeout);
}

std::vector<specs::Use> uses_named(const std::vector<std::string>& names) {
  std::vector<std::string> known(specs::kUseNames.begin(), specs::kUseNames.end());
  known.emplace_back("all");
  for (const std::string& name : names) require_known("use", name, known);
  std::vector<specs::Use> uses;
  for (std::size_t index = 0; index < specs::kUseNames.size(); ++index) {
    const auto use = specs::Use(index);
    if (std::ranges::count(names, name_of(use)) > 0 ||
        (std::ranges::count(names, "all") > 0 && use != specs::Use::recursive))
      uses.push_back(use);
  }
  return uses.empty() ? std::vector{specs::Use::rounds} : uses;
}

Sizing sizing_of(const Options& options, std::optional<int> threads) {
  Sizing sizing{threads, options.roles, options.parameters, options.bounds, options.spurious_wakeups};
  sizing.fair_primitives = options.fair_primitives;
  sizing.eintr = options.eintr;
  sizing.join_all = options.join_all;
  sizing.use = uses_named(options.uses)[0];
  return sizing;
}

std::vector<Sizing> sizings_for(const SubjectFactory& factory, const Options& options) {
  std::vector<std::optional<int>> counts;
  for (const int threads : options.threads) {
    if (std::ranges::count(counts, threads) == 0) counts.emplace_back(threads);
  }
  if (counts.empty()) counts.emplace_back();
  std::vector<Sizing> sizings;
  for (const specs::Use use : uses_named(options.uses)) {
    for (const std::optional<int> threads : counts) sizings.emplace_back(sizing_of(options, threads)).use = use;
  }
  for (const Sizing& sizing : sizings) validate(factory(sizing)->shape(), options);
  return sizings;
}

std::vector<Run> check(const SubjectFactory& factory, const Options& options,
                       const std::function<void(const Run&)>& on_run, const IsFailure& is_failure,
                       const std::function<bool(Runner&)>& after_search) {
  const std::vector<Sizing> sizings = sizings_for(factory, options);
  const std::optional<Budget::Clock::time_point> deadline = deadline_of(options);
  Cluster alone;
  Cluster& cluster = options.cluster != nullptr ? *options.cluster : alone;
  const Resources resources = equip(options, cluster);
  Workers workers(resources.workers);
  const auto run_with = [&](const Sizing& sizing, const Shape& shape, Memory memory) {
    std::string label = std::string(name_of(memory)) + (sizing.is_optimised ? ", optimised" : "");
    if (!shape.starts_threads) label.insert(0, fmt::format("{} threads, ", shape.threads()));
    if (sizing.use != specs::Use::rounds) label.insert(0, fmt::format("{}, ", name_of(sizing.use)));
    const Budget budget(deadline, resources.max_memory, options.interrupted, labelled(options.progress, label));
    return run_of(blank_ledger(shape, options, sizing, memory, is_failure), label, factory, options, budget, workers,
                  after_search);
  };
  std::vector<Run> runs;
  for (const Sizing& sizing : sizings) {
    const Shape shape = factory(sizing)->shape();
    const std::size_t earlier = runs.size();
    std::vector<Memory> models = options.memory;
    if (models.empty() && asks_for(options, specs::kDataRaceFreedom.name)) models = {Memory::sc, Memory::cxx};
    for (const Memory memory : {Memory::sc, Memory::tso, Memory::pso, Memory::cxx, Memory::safe, Memory::regular}) {
      const bool is_default =
          memory == Memory::sc || (runs.size() > earlier && memory == second_by_default(runs.back()));
      if (models.empty() ? !is_default : !includes(models, memory)) continue;
      if (properties_for(shape, options, memory).empty() && !measures_cost(shape, options, memory)) continue;
      Sizing optimised = sizing;
      optimised.is_optimised = true;
      for (Run& run : with_optimised_build(run_with(sizing, shape, memory), shape,
                                           [&] { return run_with(optimised, shape, memory); })) {
        if (run.has_failed_fast) run.notes.push_back({kWhyStopped});
        if (models.empty() && memory == Memory::tso) run.notes.push_back({kWhyTso});
        runs.push_back(std::move(run));
        if (on_run) on_run(runs.back());
        if (runs.back().has_failed_fast) return runs;
      }
    }
  }
  return runs;
}

}  // namespace lockcheck::checker
