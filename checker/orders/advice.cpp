#include <fmt/format.h>

#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/orders/advice.hpp>
#include <lockcheck/checker/orders/plans.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

/// Each plan is searched anew, and weak memory multiplies the states. So a further thread is added only to code that
/// has at most this many under sc with the threads that it has, and with that one.
constexpr std::size_t kAffordableBeforeThirdThread = 1000;
constexpr std::size_t kAffordableWithThirdThread = 2000;

const PropertyResult* fault_in(const Run& run) {
  const auto found = std::ranges::find_if(run.properties, [](const PropertyResult& property) {
    return property.verdict == Verdict::violated && !specs::is_about_fairness(property.name);
  });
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

class Adviser {
 public:
  Adviser(const SubjectFactory& factory, const Options& options, Options each)
      : options_(options), trials_(factory, std::move(each)) {}

  OrderAdvice advise(const Source& source, const Loader& load) {
    try {
      if (keeps_enough_under_sc()) search();
      if (load && advice_.has_orders()) try_patch(source, load);
    } catch (const LimitReached& limit) {
      (advice_.has_orders() ? advice_.patch_problem : advice_.notes.emplace_back()) =
          fmt::format("The search is incomplete: {}.", limit.what());
    }
    return std::move(advice_);
  }

 private:
  bool keeps_enough_under_sc() {
    std::vector<std::optional<int>> sizes(options_.threads.begin(), options_.threads.end());
    if (sizes.empty()) sizes.emplace_back();
    for (const std::optional<int> threads : sizes) {
      const Run& run = advice_.as_written.emplace_back(trials_.check_under_sc(threads));
      advice_.memory = !options_.memory.empty() ? options_.memory[0] : run.uses_assembly ? Memory::tso : Memory::cxx;
      if (fault_in(run) != nullptr) advice_.outcome = OrderAdvice::broken_under_sc;
      if (fault_in(run) != nullptr || is_open(run)) return false;
      trials_.keep(run);
    }
    trials_.set_memory(advice_.memory);
    if (const Run& first = trials_.kept()[0];
        options_.threads.empty() && first.takes_more_threads && first.sizing.threads < 3)
      add_third_thread();
    return true;
  }

  void add_third_thread() {
    constexpr int kThreads = 3;
    std::set<SourceAccess> seen = trials_.seen();
    std::string problem = "would take long; -n 2,3 tries them anyway";
    try {
      const Run run =
          trials_.kept()[0].states <= kAffordableBeforeThirdThread ? trials_.check_under_sc(kThreads) : Run{};
      if (const PropertyResult* const fault = fault_in(run)) {
        problem = fmt::format("violate {} even under sc", fault->name);
      } else if (run.states > 0 && run.states <= kAffordableWithThirdThread && !is_open(run)) {
        return trials_.keep(advice_.as_written.emplace_back(run));
      }
    } catch (const InputError& error) {
      problem = fmt::format("cannot be run: {}", error.what());
    }
    trials_.keep_only(std::move(seen));  // no trial would come to what only three threads do
    advice_.notes.push_back(
        fmt::format("Three threads may need stronger orders than two. They were left out, because they {}.", problem));
  }

  /// Weak memory may lead to accesses that sc never makes, and a full check may find what a trial has missed. Either
  /// makes it start over.
  void search() {
    for (bool with_proofs = false;;) {
      trials_.start_over(with_proofs);
      const std::vector<Run> as_written = trials_.check_as_written();
      advice_.as_written = trials_.kept();
      advice_.as_written.insert(advice_.as_written.end(), as_written.begin(), as_written.end());
      const std::optional<Objection> fault = trials_.objection_to(as_written);
      if (fault && !fault->property.trace) return;
      const std::size_t accesses = trials_.seen().size();
      const Knobs knobs(trials_.seen(), include_directory());
      if (fault) trials_.note(knobs, knobs.original(), *fault);
      const OrderPlan floor = fault ? knobs.original() : floor_for(knobs, advice_.memory);
      const std::optional<OrderPlan> plan =
          fault ? mending(trials_, knobs) : lowered(trials_, knobs, knobs.original(), floor);
      if (trials_.seen().size() != accesses) continue;
      if (!plan)
        return void(advice_.outcome = trials_.has_given_up() ? OrderAdvice::undecided : OrderAdvice::beyond_orders);
      advice_.as_advised = trials_.check_in_full(knobs.rewrites_for(*plan));
      const std::optional<Objection> missed = trials_.objection_to(advice_.as_advised);
      if (!missed) return conclude(knobs, *plan, floor, fault.has_value());
      if (!missed->property.trace || std::exchange(with_proofs, true)) return;
    }
  }

  void conclude(const Knobs& knobs, const OrderPlan& plan, const OrderPlan& floor, bool was_broken) {
    for (std::size_t index = 0; index < plan.size(); ++index) {
      const Knob& knob = knobs.all()[index];
      if (plan[index] == knob.original() && (was_broken || knob.part == Knob::added_fence)) continue;
      const auto [file, line] = knobs.place_of(knob);
      OrderSetting setting{file,
                           line,
                           operation_of(knob),
                           knob.part == Knob::added_fence ? std::nullopt : std::optional(knob.original()),
                           plan[index],
                           knob.obstacle};
      for (const OrderPlan& weaker : just_below(knobs, plan, floor, index)) {
        const std::optional<Objection> objection = trials_.objection_to(knobs, weaker);
        if (objection || knobs.is_legal(weaker))
          setting.weaker.emplace_back(weaker[index], objection.value_or(Objection{}));
      }
      advice_.settings.push_back(std::move(setting));
    }
    std::stable_sort(advice_.settings.begin(), advice_.settings.end(),
                     [](const OrderSetting& one, const OrderSetting& other) {
                       return std::tie(one.file, one.line) < std::tie(other.file, other.line);
                     });
    advice_.files = knobs.files();
    for (auto& [file, edits] : knobs.edits_for(plan))
      advice_.patches.push_back(
          {std::filesystem::absolute(file).lexically_normal(), knobs.text_of(file), std::move(edits)});
    if (advice_.memory != Memory::cxx && !was_broken)
      advice_.notes.push_back(
          fmt::format("Only seq_cst was weakened: {} cannot show what a compiler may do to a relaxed access.",
                      name_of(advice_.memory)));
    if (options_.log)
      options_.log(fmt::format("orders: {} choices searched, and {} ruled out by earlier traces", trials_.searched(),
                               trials_.ruled_out()));
    advice_.outcome = was_broken                 ? OrderAdvice::mended
                      : plan == knobs.original() ? OrderAdvice::weakest
                                                 : OrderAdvice::weakened;
  }

  /// An order that is left too strong does no harm, so a weakening may be patched in part.
  void try_patch(const Source& source, const Loader& load) {
    for (const OrderSetting& setting : advice_.settings) {
      if (setting.from != setting.to && !setting.obstacle.empty() &&
          (advice_.outcome == OrderAdvice::mended || advice_.patches.empty()))
        return void(advice_.patch_problem =
                        fmt::format("The {} cannot be patched: {}.", setting.operation, setting.obstacle));
    }
    const ScratchDirectory scratch;
    try {
      if (!advice_.patches.empty()) {
        const SubjectFactory patched = load(patched_copy(source, advice_.patches, scratch));
        const Rewrites none;
        std::set<SourceAccess> seen;
        const std::optional<Objection> objection =
            trials_.objection_to(trials_.check_in_full(rewritten(patched, none, seen)));
        if (objection)
          return void(advice_.patch_problem = fmt::format("With the patch, {} is {}.", objection->property.name,
                                                          name_of(objection->property.verdict)));
        for (const SourceAccess& access : seen) {
          if (std::ranges::count(advice_.patches, std::filesystem::path(access.file).lexically_normal(),
                                 &FilePatch::path) > 0)
            return void(advice_.patch_problem = fmt::format(
                            "The build finds {} by its full path, so a patched copy cannot be tried.", access.file));
        }
      }
      advice_.has_patch = true;
    } catch (const InputError& error) {
      advice_.patch_problem = fmt::format("With the patch, {}", error.what());
    }
  }

  const Options& options_;
  Trials trials_;
  OrderAdvice advice_;
};

}  // namespace

OrderAdvice advise_on_orders(const Source& source, const SubjectFactory& factory, Options options, const Loader& load) {
  if (options.memory.size() > 1 || (options.memory.size() == 1 && !heeds_orders(options.memory[0])))
    throw InputError("orders are found for one memory model that heeds them: c++, tso or pso");
  std::erase(options.properties, specs::kDataRaceFreedom.name);
  Options each = options;
  each.threads.clear();
  sizings_for(factory, options);
  if (!each.properties.empty()) {
    const std::vector<std::string> usual =
        properties_for(factory(sizing_of(options, std::nullopt))->shape(), {}, Memory::sc);
    for (const std::string& name : usual) add_once(each.properties, name);
  }
  return Adviser(factory, options, each).advise(source, load);
}

}  // namespace lockcheck::checker
