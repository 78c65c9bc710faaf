#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/report/conclusion.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

using Phrases = std::vector<std::string>;

bool has(const Run& run, std::string_view property, Verdict verdict) {
  const PropertyResult* const result = run.find(property);
  return result != nullptr && result->verdict == verdict;
}

/// "for 2 and 3 threads under sc and c++". A program chooses its own threads.
std::string sizes_and_models_of(const Searches& searches) {
  std::map<int, std::set<Memory>> models;
  for (const Entry* const entry : searches)
    models[entry->run.starts_threads ? 0 : entry->run.sizing.threads.value_or(0)].insert(entry->run.memory);
  Phrases parts;
  for (auto size = models.begin(); size != models.end();) {
    const std::set<Memory>& shared = size->second;
    Phrases sizes;
    for (; size != models.end() && size->second == shared; ++size) sizes.push_back(std::to_string(size->first));
    Phrases names;
    for (const Memory memory : shared) names.emplace_back(name_of(memory));
    const std::string threads =
        sizes[0] == "0" ? "" : fmt::format("for {} thread{} ", listed(sizes), sizes.back() == "1" ? "" : "s");
    parts.push_back(threads + "under " + listed(names));
  }
  return fmt::format("{}", fmt::join(parts, ", and "));
}

/// The same for some of `all`, with the uses unless `all` has only `rounds`.
std::string scope_of(const Searches& searches, const Searches& all) {
  if (all.back()->run.sizing.use == specs::Use::rounds) return sizes_and_models_of(searches);
  std::map<specs::Use, Searches> by_use;
  for (const Entry* const entry : searches) by_use[entry->run.sizing.use].push_back(entry);
  std::vector<std::pair<std::string, Phrases>> uses_by_scope;
  for (const auto& [use, runs] : by_use) {
    const std::string scope = sizes_and_models_of(runs);
    const auto known = std::ranges::find(uses_by_scope, scope, &std::pair<std::string, Phrases>::first);
    (known != uses_by_scope.end() ? *known : uses_by_scope.emplace_back(scope, Phrases{}))
        .second.emplace_back(name_of(use));
  }
  Phrases parts;
  for (const auto& [scope, uses] : uses_by_scope)
    parts.push_back(fmt::format("{} with --use {}", scope, fmt::join(uses, ",")));
  return fmt::format("{}", fmt::join(parts, ", and "));
}

/// Races are defined only under c++. So they can be told with other properties, if those have just these runs under
/// c++, and no further thread count.
bool are_its_runs_under_cxx(const Searches& runs, const Searches& group) {
  const auto is_covered = [&](const Entry* entry) {
    return entry->run.memory == Memory::cxx ? std::ranges::count(runs, entry) > 0
                                            : std::ranges::any_of(runs, [&](const Entry* other) {
                                                return other->run.sizing.threads == entry->run.sizing.threads &&
                                                       other->run.sizing.use == entry->run.sizing.use;
                                              });
  };
  return std::ranges::all_of(group, is_covered) &&
         std::ranges::all_of(runs, [&](const Entry* entry) { return std::ranges::count(group, entry) > 0; });
}

/// Whether the same search of the other build, optimised or not, has a worse result.
bool is_outdone(const PropertyResult& property, const Run& run, const Searches& searches) {
  return std::ranges::any_of(searches, [&](const Entry* entry) {
    const Run& other = entry->run;
    const PropertyResult* const twin = other.find(property.name);
    return twin != nullptr && other.sizing.is_optimised != run.sizing.is_optimised && other.memory == run.memory &&
           other.sizing.threads == run.sizing.threads && other.sizing.use == run.sizing.use &&
           std::pair(twin->verdict, twin->bypass) > std::pair(property.verdict, property.bypass);
  });
}

std::string as_kept(const std::string& property, const Searches& searches) {
  if (property == specs::kMutualExclusion.name) return "exclusion";
  if (property == specs::kDeadlockFreedom.name) return "no deadlock";
  if (property == specs::kStarvationFreedom.name) return "no starvation";
  if (property == specs::kDataRaceFreedom.name) return "no data race";
  if (property == specs::kAssertions.name) return "no failed assertion";
  if (property == specs::kFirstComeFirstServed.name) return "entry in order of arrival";
  if (property != specs::kBoundedWaiting.name) return fmt::format("the invariant '{}'", property);
  int most = 0;
  for (const Entry* const entry : searches) most = std::max(most, entry->run.find(property)->bypass.value_or(0));
  return has(searches[0]->run, property, Verdict::holds) ? fmt::format("a bypass of at most {}", most)
                                                         : "a bounded bypass";
}

std::string as_broken(const PropertyResult& property, const Run& run) {
  const std::string& name = property.name;
  if (name == specs::kMutualExclusion.name && property.trace && property.trace->is_of_torn_read)
    return "a torn read can pass validation";
  if (name == specs::kMutualExclusion.name) return "threads can be in the critical section together";
  if (name == specs::kDeadlockFreedom.name) return run.starts_threads ? "the program can hang" : "it can deadlock";
  if (name == specs::kBoundedWaiting.name) return "a waiter can be overtaken without end";
  if (name == specs::kFirstComeFirstServed.name) return "a later caller can enter first";
  if (name == specs::kDataRaceFreedom.name) return "there is a data race";
  if (name == specs::kAssertions.name) return "an assertion can fail";
  if (name != specs::kStarvationFreedom.name) return fmt::format("the invariant '{}' can fail", name);
  Phrases roles;
  for (const RoleResult& role : property.roles) {
    if (role.verdict == Verdict::violated) roles.push_back(role.name);
  }
  return roles.size() == 1 && roles[0] != "thread" ? fmt::format("the {} can starve", roles[0]) : "a thread can starve";
}

/// A thread stops at a failed assertion, which makes the run's other verdicts say little.
bool counts_as(const PropertyResult& property, const Run& run, Verdict verdict) {
  const bool is_empty = has_topic(property.notes, Note::no_entry) || has_topic(property.notes, Note::no_section);
  return property.verdict == verdict && !is_empty &&
         (verdict >= Verdict::incomplete || !has(run, specs::kAssertions.name, Verdict::violated));
}

/// The runs of one lock or program.
class Outlook {
 public:
  Outlook(Searches searches, const Report& report) : searches_(std::move(searches)), first_(searches_[0]->run) {
    for (const Entry& entry : report.entries) {
      if (!entry.stress || entry.source != searches_[0]->source) continue;
      was_stressed_ = true;
      fails_stress_ = fails_stress_ || !entry.stress->passed();
    }
    for (const Entry* const entry : searches_) {
      for (const PropertyResult& property : entry->run.properties) {
        if (property.verdict != Verdict::violated) worst_unbroken_ = std::max(worst_unbroken_, property.verdict);
      }
      if (entry->run.cost) worst_unbroken_ = std::max(worst_unbroken_, entry->run.cost->verdict);
      if (has_fault(entry->run)) faulty_.push_back(entry);
      if (entry->run.worst() == Verdict::violated) violated_.push_back(entry);
    }
  }

  [[nodiscard]] Statement answer() const {
    if (!faulty_.empty())
      return {"Broken", fmt::format(" {}: {}.", scope_of(faulty_, searches_), faults()), Statement::bad};
    if (fails_stress_) return {"Broken", " on real cores, though the search found no fault.", Statement::bad};
    if (!violated_.empty()) {
      const bool is_settled = worst_unbroken_ != Verdict::incomplete && has_checked_safety();
      const char* const lead = !is_settled          ? "Unfair"
                               : is_safety_proved() ? "Safe, but unfair"
                                                    : "Safe within bounds, but unfair";
      const std::string scope = violated_ == searches_ ? only_under_sc() : ' ' + scope_of(violated_, searches_);
      return {lead, fmt::format("{}: {}.", scope, faults()), Statement::doubtful};
    }
    if (worst_unbroken_ == Verdict::incomplete)
      return {"Not decided", ": no fault was found, but the search did not finish.", Statement::doubtful};
    if (worst_unbroken_ == Verdict::holds_within_bounds)
      return {"No fault found",
              was_ended_early() ? ", but a bound cut the search, and a limit ended the hunt for bugs past it."
                                : ", but not all is proved: a bound cut the search.",
              Statement::doubtful};
    if (!unasked().empty()) return {"No fault", " in what was asked about" + only_under_sc() + '.', Statement::good};
    return {"Right",
            only_under_sc() + (first_.is_lock ? ": every property holds, for any number of rounds."
                                              : ": every property holds in every run."),
            Statement::good};
  }

  /// One for each set of runs in which some properties have this verdict.
  void add_verdicts(Verdict verdict, const char* lead, std::vector<Statement>& statements) const {
    std::vector<std::pair<Searches, Phrases>> groups;
    Phrases names = property_names();
    std::stable_partition(names.begin(), names.end(),
                          [](const std::string& name) { return name != specs::kDataRaceFreedom.name; });
    for (const std::string& name : names) {
      Searches runs;
      std::ranges::copy_if(searches_, std::back_inserter(runs), [&](const Entry* entry) {
        const PropertyResult* const property = entry->run.find(name);
        return property != nullptr && counts_as(*property, entry->run, verdict) &&
               !is_outdone(*property, entry->run, searches_);
      });
      if (runs.empty()) continue;
      const auto group = std::ranges::find_if(groups, [&](const auto& other) {
        return name == specs::kDataRaceFreedom.name ? are_its_runs_under_cxx(runs, other.first) : other.first == runs;
      });
      (group != groups.end() ? *group : groups.emplace_back(runs, Phrases{}))
          .second.push_back(verdict == Verdict::incomplete ? name : as_kept(name, runs));
    }
    for (const auto& [runs, phrases] : groups)
      statements.push_back({lead, fmt::format(" {}: {}.", scope_of(runs, searches_), fmt::join(phrases, ", "))});
  }

  void add_unchecked(const Report& report, Phrases& phrases) const {
    for (const std::string& name : unasked()) add_once(phrases, name);
    if (searches_.back()->run.has_failed_fast) add_once(phrases, "all that --fail-fast skipped");
    std::set<Memory> models{Memory::sc, Memory::tso, Memory::pso, Memory::cxx};
    for (const Entry* const entry : searches_) {
      models.erase(entry->run.memory);
      for (const NamedBound& bound : entry->run.cut_by)
        add_once(phrases, fmt::format("runs past the bound '{}'", bound.name));
      if (has(entry->run, specs::kAssertions.name, Verdict::violated))
        add_once(phrases, "what follows a failed assertion");
    }
    if (first_.checked && !first_.checked->not_called.empty()) add_once(phrases, "the functions that were not called");
    for (const Entry* const entry : faulty_.empty() ? searches_ : Searches{}) {
      for (const std::string& phrase : entry->run.unchecked) add_once(phrases, phrase);
    }
    if (largest().takes_more_threads) add_once(phrases, "more threads");
    if (report.is_comparison && !models.empty()) return add_once(phrases, "the memory models that the table lacks");
    Phrases names;
    for (const Memory memory : models) names.emplace_back(name_of(memory));
    if (!names.empty())
      add_once(phrases, fmt::format("the memory model{} {}", names.size() == 1 ? "" : "s", listed(names)));
  }

  void add_other_uses(Phrases& names) const {
    for (const specs::Use use : faulty_.empty() ? first_.fitting_uses : std::vector<specs::Use>{}) {
      if (std::ranges::none_of(searches_, [&](const Entry* entry) { return entry->run.sizing.use == use; }))
        add_once(names, std::string(name_of(use)));
    }
  }

  void add_advice(const Report& report, Phrases& sentences) const {
    const auto is_under_sc = [](const Entry* entry) { return entry->run.memory == Memory::sc; };
    if (!faulty_.empty()) {
      if (std::ranges::all_of(faulty_, needs_unfair_primitive, &Entry::run))
        return add_once(sentences, "Add --fair-primitives, since each fault found needs an unfair mutex or the like.");
      const auto heeds = [](const Entry* entry) { return heeds_orders(entry->run.memory); };
      if (std::ranges::all_of(faulty_, heeds) && std::ranges::any_of(searches_, is_under_sc)) {
        add_once(sentences,
                 "Since sc shows no such fault, 'lockcheck orders' may mend it; look at any plain access too.");
      } else if (std::ranges::all_of(faulty_, heeds)) {
        add_once(sentences, "If sc shows no such fault, 'lockcheck orders' may mend it.");
      }
      return add_once(sentences, "Read the counterexample above, or step through it with --output report.html.");
    }
    const auto starves = [](const Entry* entry) {
      return has(entry->run, specs::kStarvationFreedom.name, Verdict::violated);
    };
    if (std::ranges::any_of(violated_, starves) && std::ranges::count(unasked(), specs::kDeadlockFreedom.name) > 0)
      return add_once(sentences, "Check deadlock-freedom too, since a thread that deadlocks also starves.");
    if (!violated_.empty() && !report.allow_unfair)
      add_once(sentences, "If unfairness is acceptable, --allow-unfair keeps it out of the exit status.");
    if (worst_unbroken_ == Verdict::incomplete)
      return add_once(
          sentences,
          report.has_checkpoint
              ? "Run it again to go on from the checkpoint. After a memory limit, allow more, or use lockcheck-mpi."
              : "Try fewer threads or one --property, or allow more time and memory; --checkpoint and lockcheck-mpi "
                "can help.");
    if (was_ended_early())
      return add_once(sentences, "Allow more time or memory, so that the search past the bound can end.");
    if (worst_unbroken_ == Verdict::holds_within_bounds)
      return add_once(sentences,
                      first_.starts_threads
                          ? "The notes above name each bound. If the program has loops, keep their counts small."
                          : "The notes above say whether a higher --bound would help.");
    if ((!violated_.empty() && !report.allow_unfair) || report.is_comparison) return;
    if (largest().takes_more_threads)
      add_once(sentences,
               fmt::format("If it is meant for more threads, add -n {}.", largest().sizing.threads.value_or(0) + 1));
    if (!was_stressed_) add_once(sentences, "--stress runs it on real cores.");
  }

 private:
  [[nodiscard]] bool was_ended_early() const {
    return worst_unbroken_ == Verdict::holds_within_bounds &&
           std::ranges::any_of(searches_, [](const Entry* entry) { return entry->run.was_ended_early; });
  }

  [[nodiscard]] const Run& largest() const {
    return std::ranges::max(searches_, {}, [](const Entry* entry) { return entry->run.sizing.threads; })->run;
  }

  /// Where the code's orders call for a weaker model too, the answer itself must say that none was run.
  [[nodiscard]] std::string only_under_sc() const {
    const bool is_short =
        searches_.back()->run.memory == Memory::sc && (first_.has_weak_accesses || first_.uses_assembly);
    return is_short ? " under sc" : "";
  }

  [[nodiscard]] Phrases property_names() const {
    Phrases names;
    for (auto entry = searches_.rbegin(); entry != searches_.rend(); ++entry) {  // the weakest model has most
      for (const PropertyResult& property : (*entry)->run.properties) add_once(names, property.name);
    }
    return names;
  }

  [[nodiscard]] Phrases unasked() const {
    Phrases names;
    for (const Entry* const entry : searches_) {
      for (const std::string& name : entry->run.unasked) {
        if (entry->run.find(name) == nullptr) add_once(names, name);
      }
    }
    return names;
  }

  [[nodiscard]] bool has_checked_safety() const {
    return !searches_.back()->run.has_failed_fast && std::ranges::all_of(unasked(), specs::is_about_fairness);
  }

  [[nodiscard]] bool is_safety_proved() const {
    return std::ranges::all_of(searches_, [](const Entry* entry) {
      return std::ranges::all_of(entry->run.properties, [](const PropertyResult& property) {
        return property.verdict == Verdict::holds || specs::is_about_fairness(property.name);
      });
    });
  }

  /// Beside a real fault, unfairness is left to the table; and beside starvation, so is overtaking.
  [[nodiscard]] std::string faults() const {
    Phrases phrases;
    for (const Entry* const entry : violated_) {
      for (const PropertyResult& property : entry->run.properties) {
        const bool is_implied = property.name == specs::kBoundedWaiting.name &&
                                has(entry->run, specs::kStarvationFreedom.name, Verdict::violated);
        if (faulty_.empty() ? property.verdict == Verdict::violated && !is_implied : is_fault(property))
          add_once(phrases, as_broken(property, entry->run));
      }
    }
    return fmt::format("{}", fmt::join(phrases, "; "));
  }

  Searches searches_;
  const Run& first_;
  Searches violated_;
  Searches faulty_;
  Verdict worst_unbroken_ = Verdict::holds;
  bool was_stressed_ = false;
  bool fails_stress_ = false;
};

}  // namespace

std::vector<Statement> conclusion_of(const Report& report) {
  std::vector<Statement> statements;
  Phrases unchecked;
  Phrases uses;
  Phrases advice;
  for (const Searches& searches : searches_by_source(report)) {
    const Outlook outlook(searches, report);
    statements.push_back(outlook.answer());
    if (report.is_comparison) statements.back().lead.insert(0, name_of(searches[0]->source) + ": ");
    const char* const indent = report.is_comparison ? "  " : "";
    const std::size_t first = statements.size();
    outlook.add_verdicts(Verdict::holds, "Proved", statements);
    outlook.add_verdicts(Verdict::holds_within_bounds, "Only within bounds", statements);
    outlook.add_verdicts(Verdict::incomplete, "Left open", statements);
    for (std::size_t index = first; index < statements.size(); ++index) statements[index].lead.insert(0, indent);
    outlook.add_unchecked(report, unchecked);
    outlook.add_other_uses(uses);
    outlook.add_advice(report, advice);
  }
  if (!unchecked.empty()) statements.push_back({"Not checked", fmt::format(": {}.", fmt::join(unchecked, "; "))});
  if (!uses.empty())
    statements.push_back(
        {"Uses not checked", fmt::format(": {}. --use checks {}.", listed(uses), uses.size() == 1 ? "it" : "them")});
  if (!advice.empty()) statements.push_back({"Next", fmt::format(": {}", fmt::join(advice, " "))});
  return statements;
}

}  // namespace lockcheck::checker
