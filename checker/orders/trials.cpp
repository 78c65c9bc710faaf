#include <fmt/format.h>

#include <lockcheck/checker/orders/trials.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

using namespace std::chrono_literals;

/// Unless the user gives a time for all, a plan that has more states than this is given up, and the report says so.
constexpr std::size_t kStatesForTrial = 4'000'000;
constexpr auto kTimeBetweenReports = 2s;

bool is_kept(const PropertyResult& under_sc) {
  return under_sc.verdict != Verdict::violated ||
         std::ranges::any_of(under_sc.roles, [](const RoleResult& role) { return role.verdict != Verdict::violated; });
}

bool is_worse(const PropertyResult& property, const PropertyResult* under_sc, Verdict verdict) {
  if (under_sc == nullptr || under_sc->verdict != Verdict::violated) return property.verdict == verdict;
  return std::ranges::any_of(property.roles, [&](const RoleResult& role) {
    const auto before = std::ranges::find(under_sc->roles, role.name, &RoleResult::name);
    return role.verdict == verdict && before != under_sc->roles.end() && before->verdict != Verdict::violated;
  });
}

}  // namespace

std::optional<Objection> objection_in(const Run& run, const Run& under_sc) {
  for (const Verdict verdict : {Verdict::violated, Verdict::incomplete}) {
    for (const PropertyResult& property : run.properties) {
      if (!is_worse(property, under_sc.find(property.name), verdict)) continue;
      return Objection{run.sizing.threads.value_or(0),
                       verdict == Verdict::violated ? property : PropertyResult{property.name}};
    }
  }
  return std::nullopt;
}

Trials::Trials(const SubjectFactory& factory, Options options) : factory_(factory), options_(std::move(options)) {}

Options Trials::options_for(std::optional<int> threads) const {
  Options options = options_;
  options.threads = threads ? std::vector{*threads} : std::vector<int>{};
  if (options.timeout) *options.timeout -= std::chrono::steady_clock::now() - start_;
  if (options.interrupted != nullptr && *options.interrupted) throw LimitReached("interrupted");
  if (options.timeout && options.timeout->count() <= 0) throw LimitReached("the time limit was reached");
  if (options.most_states == 0) throw LimitReached("it has too many states");
  options.announce = {};
  return options;
}

Run Trials::check_under_sc(std::optional<int> threads) {
  Options options = options_for(threads);
  options.memory = {Memory::sc};
  const Rewrites none;
  return check(rewritten(factory_, none, seen_), options).at(0);
}

void Trials::set_timeout(std::optional<std::chrono::duration<double>> timeout) {
  options_.most_states = SIZE_MAX;
  options_.timeout = timeout;
  start_ = std::chrono::steady_clock::now();
}

void Trials::keep(Run under_sc) { kept_.push_back(std::move(under_sc)); }

Run Trials::check_against(const Run& under_sc, const SubjectFactory& factory, Effort effort) {
  Options options = options_for(under_sc.starts_threads ? std::nullopt : under_sc.sizing.threads);
  options.properties.clear();
  for (const PropertyResult& property : under_sc.properties) {
    if (is_kept(property)) options.properties.push_back(property.name);
  }
  if (options.memory[0] == Memory::cxx) options.properties.emplace_back(specs::kDataRaceFreedom.name);
  options.fail_fast = true;
  if (effort != Effort::proof && !has_proofs_) options.bounds["proof-states"] = 1;
  if (effort == Effort::proof && options.timeout) *options.timeout /= 2;  // a proof that fails would take it all
  if (effort == Effort::trial) {
    if (!options.timeout) options.most_states = std::min(options.most_states, kStatesForTrial);
    options.progress = {};
  }
  const auto is_failure = [&](const Run& run) {
    const std::optional<Objection> objection = objection_in(run, under_sc);
    return objection && objection->property.trace;
  };
  Run run = check(factory, options, {}, is_failure).at(0);
  if (options_.most_states != SIZE_MAX) options_.most_states -= std::min(options_.most_states, run.states);
  return run;
}

std::vector<Run> Trials::check_in_full(const Rewrites& rewrites) {
  return check_each(rewritten(factory_, rewrites, seen_), Effort::proof);
}

std::vector<Run> Trials::check_other(const SubjectFactory& factory, bool with_proofs) {
  return check_each(factory, with_proofs ? Effort::proof : Effort::search);
}

std::vector<Run> Trials::check_as_written() {
  const Rewrites none;
  return check_each(rewritten(factory_, none, seen_), has_proofs_ ? Effort::proof : Effort::search);
}

std::vector<Run> Trials::check_each(const SubjectFactory& factory, Effort effort) {
  std::vector<Run> runs;
  for (const Run& under_sc : kept_) {
    if (objection_in(runs.emplace_back(check_against(under_sc, factory, effort)), under_sc)) break;
  }
  return runs;
}

std::optional<Objection> Trials::objection_to(const std::vector<Run>& runs) const {
  return objection_in(runs.back(), kept_[runs.size() - 1]);
}

std::optional<Objection> Trials::objection_to(const Knobs& knobs, const OrderPlan& plan) {
  ++searched_;
  const Rewrites rewrites = knobs.rewrites_for(plan);
  for (const Run& under_sc : kept_) {
    if (const auto now = std::chrono::steady_clock::now();
        options_.progress && now - last_report_ > kTimeBetweenReports) {
      last_report_ = now;
      options_.progress(fmt::format("trying set {} of orders, for {} places; traces have ruled out {} more", searched_,
                                    plan.size(), ruled_out_));
    }
    std::optional<Objection> objection =
        objection_in(check_against(under_sc, rewritten(factory_, rewrites, seen_), Effort::trial), under_sc);
    if (objection) return objection;
  }
  return std::nullopt;
}

void Trials::note(const Knobs& knobs, const OrderPlan& plan, const Objection& objection) {
  const std::optional<Trace>& trace = objection.property.trace;
  if (!trace) return void(given_up_.insert(plan));
  OrderPlan& ceiling = too_weak_.emplace_back(plan);
  for (std::size_t index = 0; index < plan.size(); ++index) {
    const auto is_passed = [&](const SourceAccess& access) {
      return std::ranges::any_of(trace->steps, [&](const TraceStep& step) {
        return step.place.line == access.line && step.place.file == access.file;
      });
    };
    if (std::ranges::none_of(knobs.all()[index].accesses, is_passed)) ceiling[index] = Order::seq_cst;
  }
}

bool Trials::passes(const Knobs& knobs, const OrderPlan& plan) {
  if (!knobs.is_legal(plan) || given_up_.contains(plan)) return false;
  if (passed_.contains(plan)) return true;
  if (std::ranges::any_of(too_weak_,
                          [&](const OrderPlan& ceiling) { return std::ranges::equal(plan, ceiling, is_at_most); })) {
    ++ruled_out_;
    return false;
  }
  const std::optional<Objection> objection = objection_to(knobs, plan);
  objection ? note(knobs, plan, *objection) : void(passed_.insert(plan));
  return !objection;
}

void Trials::start_over(bool with_proofs) {
  too_weak_.clear();
  passed_.clear();
  given_up_.clear();
  has_proofs_ = with_proofs;
}

}  // namespace lockcheck::checker
