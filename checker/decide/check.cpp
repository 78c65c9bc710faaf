#include <fmt/format.h>
#include <sched.h>

#include <lockcheck/checker/decide/check.hpp>
#include <lockcheck/checker/decide/run.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

constexpr int kMaxWorkers = 256;

int worker_count(const Options& options) {
  if (options.workers < 0 || options.workers > kMaxWorkers) {
    throw InputError(fmt::format("the number of workers must be from 1 to {}", kMaxWorkers));
  }
  cpu_set_t cores;
  if (options.workers > 0 || sched_getaffinity(0, sizeof cores, &cores) != 0) return std::max(options.workers, 1);
  return std::min(CPU_COUNT(&cores), kMaxWorkers);
}

bool asks_for(const Options& options, std::string_view property) {
  return std::ranges::find(options.properties, property) != options.properties.end();
}

bool includes(const std::vector<Memory>& models, Memory model) { return std::ranges::count(models, model) > 0; }

constexpr const char* kWhyTso =
    "The code synchronises through x86 assembly, which the C++ model does not define, so it was checked under sc and "
    "tso. --memory chooses others.";

std::optional<Memory> second_by_default(const Run& under_sc) {
  if (under_sc.uses_assembly) return Memory::tso;
  return under_sc.has_weak_accesses ? std::optional(Memory::cxx) : std::nullopt;
}

void validate(const Shape& shape, const Options& options) {
  for (const std::string& property : options.properties) require_known("property", property, property_names(shape));
  for (const auto& given : options.bounds) require_known("bound", given.first, bound_names(shape));
  if (!shape.is_lock && (asks_for(options, specs::kBoundedWaiting.name) || options.cost)) {
    throw InputError("bounded-waiting and cost are defined for locks, and this protocol is a program");
  }
  if (options.memory.empty()) return;
  if (asks_for(options, specs::kDataRaceFreedom.name) && !includes(options.memory, Memory::cxx)) {
    throw InputError("data-race-freedom is defined only for the memory model c++");
  }
  if (options.cost && !includes(options.memory, Memory::sc)) throw InputError("cost is measured only under sc");
}

std::vector<std::string> properties_for(const Shape& shape, const Options& options, Memory memory) {
  std::vector<std::string> names = property_names(shape);
  std::erase_if(names, [&](const std::string& name) {
    if (name == specs::kDataRaceFreedom.name && memory != Memory::cxx) return true;
    if (name == specs::kBoundedWaiting.name && !shape.is_lock) return true;
    return !options.properties.empty() && !asks_for(options, name);
  });
  return names;
}

/// Each store kept multiplies the states under c++. Unless the user has set that bound, a search that grows large
/// with the usual one is done with one store fewer.
Run decide_affordably(const SubjectFactory& factory, Request request, const Budget& budget, Workers& workers) {
  constexpr std::size_t kAffordableStates = 500'000;
  const NamedBound usual = built_in_bounds({})[kStoresBound];
  if (request.memory == Memory::cxx && !request.sizing.bounds.contains(usual.name)) {
    request.affordable_states = kAffordableStates;
    request.unaffordable_after = finding::cut(kStoresBound);
  }
  Run first = decide_run(*factory(request.sizing), request, budget, workers);
  if (!first.was_unaffordable) return first;
  request.affordable_states.reset();
  request.sizing.bounds[usual.name] = usual.limit - 1;
  Run run = decide_run(*factory(request.sizing), request, budget, workers);
  for (PropertyResult& property : first.properties) {
    if (property.verdict != Verdict::violated) continue;
    PropertyResult* const second = run.find(property.name);
    (second != nullptr ? *second : run.properties.emplace_back()) = std::move(property);
  }
  return run;
}

}  // namespace

std::vector<std::string> property_names(const Shape& shape) {
  std::vector<std::string> names;
  names.reserve(specs::kProperties.size() + shape.invariants.size());
  for (const specs::Property& property : specs::kProperties) names.emplace_back(property.name);
  names.insert(names.end(), shape.invariants.begin(), shape.invariants.end());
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

Sizing sizing_of(const Options& options, std::optional<int> threads) {
  return {threads, options.roles, options.parameters, options.bounds, options.spurious_wakeups};
}

std::vector<Run> check(const SubjectFactory& factory, const Options& options,
                       const std::function<void(const Run&)>& on_run) {
  std::vector<Sizing> sizings;
  for (const int threads : options.threads) {
    if (std::ranges::count(sizings, threads, &Sizing::threads) == 0) sizings.push_back(sizing_of(options, threads));
  }
  if (sizings.empty()) sizings.push_back(sizing_of(options, std::nullopt));
  for (const Sizing& sizing : sizings) validate(factory(sizing)->shape(), options);

  std::optional<Budget::Clock::time_point> deadline;
  if (options.timeout) {
    deadline = Budget::Clock::now() + std::chrono::duration_cast<Budget::Clock::duration>(*options.timeout);
  }
  const std::size_t max_memory = options.max_memory ? *options.max_memory : available_memory();
  Workers workers(worker_count(options));
  std::vector<Run> runs;
  for (const Sizing& sizing : sizings) {
    std::vector<Memory> models = options.memory;
    if (models.empty() && asks_for(options, specs::kDataRaceFreedom.name)) models = {Memory::sc, Memory::cxx};
    for (const Memory memory : {Memory::sc, Memory::tso, Memory::pso, Memory::cxx}) {
      if (models.empty() ? memory != Memory::sc && memory != second_by_default(runs.back()) : !includes(models, memory))
        continue;
      auto subject = factory(sizing);
      const std::vector<std::string> properties = properties_for(subject->shape(), options, memory);
      if (properties.empty() && !(options.cost && memory == Memory::sc)) continue;
      const std::string label = fmt::format("{} threads, {}", subject->shape().threads(), name_of(memory));
      const Budget budget(deadline, max_memory, options.interrupted, [&](const std::string& line) {
        if (options.progress) options.progress(fmt::format("{}: {}", label, line));
      });
      subject.reset();
      runs.push_back(
          decide_affordably(factory, {sizing, memory, properties, options.reduce, options.cost}, budget, workers));
      if (models.empty() && memory == Memory::tso) runs.back().notes.emplace_back(kWhyTso);
      if (on_run) on_run(runs.back());
    }
  }
  return runs;
}

}  // namespace lockcheck::checker
