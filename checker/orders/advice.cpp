#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/orders/advice.hpp>
#include <lockcheck/checker/orders/plans.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

/// Each plan is searched anew, and weak memory multiplies the states. So a third thread is tried only if two threads
/// have few states under sc, and its searches share a budget of states.
constexpr std::size_t kAffordableBeforeThirdThread = 1000;
constexpr std::size_t kStatesForThirdThread = 4'000'000;

const PropertyResult* fault_in(const Run& run) {
  const auto found = std::ranges::find_if(run.properties, is_fault);
  return found == run.properties.end() ? nullptr : &*found;
}

bool is_open(const Run& run) {
  return std::ranges::count(run.properties, Verdict::incomplete, &PropertyResult::verdict) > 0;
}

std::string operation_of(const Knob& knob) {
  if (knob.part == Knob::added_fence) return "fence after the line";
  std::vector<std::string> variables;
  for (const SourceAccess& access : knob.accesses) add_once(variables, access.variable);
  const std::string& verb = knob.accesses[0].verb;
  return verb == "fence" ? verb
                         : fmt::format("{}{} {}", knob.part == Knob::failure_order ? "failed " : "", verb,
                                       fmt::join(variables, ", "));
}

/// For the thread counts of its options.
class Adviser {
 public:
  Adviser(const Source& source, const SubjectFactory& factory, Options options)
      : source_(source), options_(std::move(options)), trials_(factory, options_) {
    try {
      if (keeps_enough_under_sc()) search();
    } catch (const LimitReached& limit) {
      advice_.notes.push_back(fmt::format("The search is incomplete: {}.", limit.what()));
    }
  }

  OrderAdvice& advice() { return advice_; }

  void add_patch(const Loader& load, std::optional<Seconds> timeout) {
    trials_.set_timeout(timeout);
    try {
      advice_.patch_problem = problem_with_patch(load);
    } catch (const LimitReached& limit) {
      advice_.patch_problem = fmt::format("The patched code could not be checked: {}.", limit.what());
    } catch (const InputError& error) {
      advice_.patch_problem = fmt::format("With the patch, {}", error.what());
    }
    advice_.has_patch = advice_.patch_problem.empty();
  }

 private:
  bool keeps_enough_under_sc() {
    std::vector<std::optional<int>> sizes(options_.threads.begin(), options_.threads.end());
    if (sizes.empty()) sizes.emplace_back();
    std::vector<std::string> lost;
    for (const std::optional<int> threads : sizes) {
      const Run& run = advice_.as_written.emplace_back(trials_.check_under_sc(threads));
      advice_.memory = !options_.memory.empty() ? options_.memory[0] : run.uses_assembly ? Memory::tso : Memory::cxx;
      if (fault_in(run) != nullptr) advice_.outcome = OrderAdvice::broken_under_sc;
      if (fault_in(run) != nullptr || is_open(run)) return false;
      for (const PropertyResult& property : run.properties) {
        if (property.verdict == Verdict::violated) add_once(lost, property.name);
      }
      trials_.keep(run);
    }
    if (!lost.empty()) advice_.notes.push_back(fmt::format("Even under sc it lacks {}.", listed(lost)));
    trials_.set_memory(advice_.memory);
    return true;
  }

  /// The search restarts if weak memory reaches an access that sc never makes, or if a full check finds a fault that a
  /// trial has missed.
  void search() {
    for (bool with_proofs = false;;) {
      trials_.start_over(with_proofs);
      const std::vector<Run> as_written = trials_.check_as_written();
      advice_.as_written = trials_.kept();
      advice_.as_written.insert(advice_.as_written.end(), as_written.begin(), as_written.end());
      const std::optional<Objection> fault = trials_.objection_to(as_written);
      if (fault && !fault->property.trace) return;
      const std::size_t accesses = trials_.seen().size();
      const Run& first = advice_.as_written[0];
      // A program is its own whole client.
      const Knobs knobs(trials_.seen(), source_, first.starts_threads ? std::nullopt : first.checked);
      if (fault) trials_.note(knobs, knobs.original(), *fault);
      const OrderPlan floor = fault ? knobs.original() : floor_for(knobs, advice_.memory);
      const std::optional<OrderPlan> plan =
          fault ? mending(trials_, knobs) : lowered(trials_, knobs, knobs.original(), floor);
      if (trials_.seen().size() != accesses) continue;
      if (!plan)
        return void(advice_.outcome = trials_.has_given_up() ? OrderAdvice::undecided : OrderAdvice::beyond_orders);
      std::vector<OrderSetting> settings = settings_of(knobs, *plan, floor, fault.has_value());
      advice_.as_advised = trials_.check_in_full(knobs.rewrites_for(*plan));
      const std::optional<Objection> missed = trials_.objection_to(advice_.as_advised);
      if (!missed) return conclude(knobs, *plan, std::move(settings), fault.has_value());
      if (!missed->property.trace || std::exchange(with_proofs, true)) return;
    }
  }

  std::vector<OrderSetting> settings_of(const Knobs& knobs, const OrderPlan& plan, const OrderPlan& floor,
                                        bool was_broken) {
    std::vector<OrderSetting> settings;
    for (std::size_t index = 0; index < plan.size(); ++index) {
      const Knob& knob = knobs.all()[index];
      if (plan[index] == knob.original() && (was_broken || knob.part == Knob::added_fence)) continue;
      const auto [file, line] = knobs.place_of(knob);
      OrderSetting setting{file,
                           line,
                           operation_of(knob),
                           knob.part == Knob::added_fence ? std::nullopt : std::optional(knob.original()),
                           plan[index],
                           knob.obstacle,
                           knob.is_indirect};
      if (!was_broken) setting.kept_for = knob.kept_for;
      for (const OrderPlan& weaker : just_below(knobs, plan, floor, index)) {
        const std::optional<Objection> objection = trials_.objection_to(knobs, weaker);
        if (objection || knobs.is_legal(weaker))
          setting.weaker.emplace_back(weaker[index], objection.value_or(Objection{}));
      }
      settings.push_back(std::move(setting));
    }
    std::stable_sort(settings.begin(), settings.end(), [](const OrderSetting& one, const OrderSetting& other) {
      return std::tie(one.file, one.line) < std::tie(other.file, other.line);
    });
    return settings;
  }

  void conclude(const Knobs& knobs, const OrderPlan& plan, std::vector<OrderSetting> settings, bool was_broken) {
    advice_.settings = std::move(settings);
    advice_.files = knobs.files();
    for (auto& [file, edits] : knobs.edits_for(plan))
      advice_.patches.push_back(
          {std::filesystem::absolute(file).lexically_normal(), knobs.text_of(file), std::move(edits)});
    if (advice_.memory != Memory::cxx && !was_broken)
      advice_.notes.push_back(
          fmt::format("Only seq_cst was weakened: {} cannot show what a compiler may do to a relaxed access.",
                      name_of(advice_.memory)));
    if (const std::vector<std::string> uncalled = advice_.kept_for(); !uncalled.empty())
      advice_.notes.push_back(
          fmt::format("Some orders were left alone, since {} {} not called, and may rely on them. A main() that calls "
                      "{} gets advice on those too.",
                      listed(uncalled), uncalled.size() == 1 ? "was" : "were", uncalled.size() == 1 ? "it" : "them"));
    if (options_.log)
      options_.log(fmt::format("orders: {} choices searched, and {} ruled out by earlier traces", trials_.searched(),
                               trials_.ruled_out()));
    advice_.outcome = was_broken                 ? OrderAdvice::mended
                      : plan == knobs.original() ? OrderAdvice::weakest
                                                 : OrderAdvice::weakened;
  }

  /// An order that is left too strong does no harm, so a weakening may be patched in part.
  std::string problem_with_patch(const Loader& load) {
    for (const OrderSetting& setting : advice_.settings) {
      if (setting.from != setting.to && !setting.obstacle.empty() &&
          (advice_.outcome == OrderAdvice::mended || advice_.patches.empty()))
        return fmt::format("The {} at line {} cannot be patched: {}.", setting.operation, setting.line,
                           setting.obstacle);
    }
    if (advice_.patches.empty()) return "";
    const ScratchDirectory scratch;
    const SubjectFactory patched = load(patched_copy(source_, advice_.patches, scratch));
    const Rewrites none;
    std::set<SourceAccess> seen;
    const std::optional<Objection> objection =
        trials_.objection_to(trials_.check_other(rewritten(patched, none, seen), advice_.is_proved()));
    if (objection && !objection->property.trace) return "The check of the patched code ran out of time or memory.";
    if (objection) return fmt::format("With the patch, {} is violated.", objection->property.name);
    for (const SourceAccess& access : seen) {
      if (std::ranges::count(advice_.patches, std::filesystem::path(access.file).lexically_normal(), &FilePatch::path) >
          0)
        return fmt::format("The build finds {} by its full path, so a patched copy cannot be tried.", access.file);
    }
    return "";
  }

  const Source& source_;
  Options options_;
  Trials trials_;
  OrderAdvice advice_;
};

/// Null if a third thread is not tried. The advice for fewer threads then says why.
std::unique_ptr<Adviser> with_third_thread(const Source& source, const SubjectFactory& factory, Options options,
                                           OrderAdvice& fewer) {
  constexpr int kThreads = 3;
  const Run& run = fewer.as_written[0];
  if (!run.takes_more_threads || run.sizing.threads >= kThreads) return nullptr;
  options.threads = {run.sizing.threads.value(), kThreads};
  options.most_states = kStatesForThirdThread;
  if (options.timeout) *options.timeout /= 2;
  std::string problem = "take too long; -n 2,3 tries them anyway";
  try {
    if (run.states <= kAffordableBeforeThirdThread) {
      auto adviser = std::make_unique<Adviser>(source, factory, options);
      const OrderAdvice& advice = adviser->advice();
      if (advice.outcome == OrderAdvice::beyond_orders || (advice.has_orders() && advice.is_least())) return adviser;
      if (advice.outcome == OrderAdvice::broken_under_sc)
        problem = fmt::format("violate {} even under sc", fault_in(advice.as_written.back())->name);
    }
  } catch (const InputError& error) {
    problem = fmt::format("cannot be run: {}", error.what());
  }
  fewer.notes.push_back(
      fmt::format("Three threads may need stronger orders than two. They were left out, because they {}.", problem));
  return nullptr;
}

}  // namespace

OrderAdvice advise_on_orders(const Source& source, const SubjectFactory& factory, Options options, const Loader& load) {
  if (options.memory.size() > 1 || (options.memory.size() == 1 && !heeds_orders(options.memory[0])))
    throw InputError("orders are found for one memory model that heeds them: c++, tso or pso");
  std::erase(options.properties, specs::kDataRaceFreedom.name);
  sizings_for(factory, options);
  if (!options.properties.empty()) {
    const std::vector<std::string> usual =
        properties_for(factory(sizing_of(options, std::nullopt))->shape(), {}, Memory::sc);
    for (const std::string& name : usual) add_once(options.properties, name);
  }
  const auto left = [start = Clock::now(), timeout = options.timeout] {
    return timeout ? std::optional<Seconds>(*timeout - (Clock::now() - start)) : std::nullopt;
  };
  auto adviser = std::make_unique<Adviser>(source, factory, options);
  options.timeout = left();
  if (options.threads.empty() && adviser->advice().has_orders()) {
    if (auto wider = with_third_thread(source, factory, options, adviser->advice())) adviser = std::move(wider);
  }
  if (load && adviser->advice().has_orders()) adviser->add_patch(load, left());
  return std::move(adviser->advice());
}

bool OrderAdvice::is_least() const {
  return std::ranges::all_of(settings, [](const OrderSetting& setting) {
    return std::ranges::all_of(setting.weaker,
                               [](const auto& weaker) { return weaker.second.property.trace.has_value(); });
  });
}

std::vector<std::string> OrderAdvice::kept_for() const {
  std::vector<std::string> functions;
  for (const OrderSetting& setting : settings) {
    for (const std::string& function : setting.kept_for) add_once(functions, function);
  }
  return functions;
}

bool OrderAdvice::is_proved() const {
  return std::ranges::all_of(as_advised, [](const Run& run) { return run.cut_by.empty(); });
}

}  // namespace lockcheck::checker
