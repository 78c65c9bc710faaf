#include <lockcheck/checker/decide/liveness.hpp>
#include <lockcheck/checker/decide/survey.hpp>
#include <lockcheck/checker/reduce/swap.hpp>

namespace lockcheck::checker {
namespace {

bool any_edge_has(const System& system, Event event) {
  bool found = false;
  for (const Automaton& automaton : system.threads) {
    for (const Node& node : automaton) {
      for_each_edge(node, [&](const Edge& edge) { found = found || edge.events.has(event); });
    }
  }
  return found;
}

/// Whether the thread has any node at which it could stall in this way, in an exclusive or a shared call.
bool can_stall(const Automaton& automaton, const specs::Stall& stall, std::size_t side) {
  return std::ranges::any_of(automaton, [&](const Node& node) {
    return stall.phases.has(node.standing.phase) && !at_rest(node.standing.phase) &&
           node.standing.shared == (side == 1);
  });
}

class Liveness {
 public:
  Liveness(const Exploration& exploration, Verdict unbroken, const Budget& budget, Workers& workers)
      : exploration_(exploration),
        search_(exploration.search()),
        unbroken_(unbroken),
        budget_(budget),
        workers_(workers) {
    for (int thread = 0; thread < exploration.shape().threads(); ++thread) {
      // What befalls one thread can befall its twin, whether or not the search has folded their states.
      const bool has_twin = std::ranges::any_of(watched_, [&](int earlier) {
        return (search_.machine().peers(thread) & actor(earlier)) != 0 ||
               (exploration.plan().use_symmetry && prove_swap(exploration.system(), earlier, thread));
      });
      if (!has_twin && exploration.shape().cast.role(thread).claims_progress) watched_.push_back(thread);
    }
    const Plan& plan = exploration.plan();
    const Scheduler& scheduler = exploration.shape().traits.scheduler;
    if (plan.prune && plan.memory == Memory::sc && scheduler.processors == 0) filter_.emplace(search_.machine());
  }

  void decide(Run& run) {
    PropertyResult* const deadlock = run.find(specs::kDeadlockFreedom.name);
    PropertyResult* const starvation = run.find(specs::kStarvationFreedom.name);
    PropertyResult* const waiting = run.find(specs::kBoundedWaiting.name);
    const Watch overtaking{.stall = {{Phase::lock}},
                           .with_spurious = true,
                           .counted_of_others = specs::kBoundedWaiting.bounded_while_waiting,
                           .seeks_stall = false};
    std::vector<Survey> starving;
    std::vector<Survey> overtaken;
    for (const int thread : watched_) {
      for (const specs::Stall& stall : specs::kStarvationFreedom.never_stalls) {
        if (starvation != nullptr) starving.push_back(survey_for(stall, thread));
      }
      if (waiting != nullptr) overtaken.push_back({overtaking, thread});
    }
    conduct_all({&overtaken, &starving});
    if (starvation != nullptr) conclude_stalls(starving, Point::starvation, *starvation);
    if (waiting != nullptr) conclude_waiting(overtaken, *waiting);
    if (deadlock != nullptr && !limit_) {
      std::vector<Survey> stuck = deadlock_surveys(starvation != nullptr ? &starving : nullptr);
      conduct_all({&stuck});
      conclude_stalls(stuck, Point::deadlock, *deadlock);
    }
    if (limit_) throw LimitReached(*limit_);
  }

 private:
  [[nodiscard]] Survey survey_for(const specs::Stall& stall, int thread) const {
    return {{.stall = stall, .filter = filter_ && !stall.across_calls ? &*filter_ : nullptr}, thread};
  }

  [[nodiscard]] bool occurs(const Survey& survey, std::size_t side) const {
    return can_stall(exploration_.system().threads[survey.thread], survey.watch.stall, side);
  }

  /// A cycle seldom needs many threads, and few states have few active ones. If those show the worst that the survey
  /// could find, the rest need not be looked at.
  void conduct_cheaply(Survey& survey) const {
    constexpr int kFewThreads = 3;
    if (exploration_.plan().prune && exploration_.shape().threads() > kFewThreads && exploration_.shape().is_lock) {
      const Survey whole = survey;
      survey.watch.most_active = kFewThreads;
      conduct(survey, search_, budget_);
      const auto is_settled = [&](std::size_t side) {
        return !occurs(survey, side) || survey.sides[side].stall || survey.sides[side].longest == kUnbounded;
      };
      if (is_settled(0) && is_settled(1)) return;
      survey = whole;
    }
    conduct(survey, search_, budget_);
  }

  /// A thread that cannot starve cannot be deadlocked either, unless it keeps giving up.
  [[nodiscard]] std::vector<Survey> deadlock_surveys(const std::vector<Survey>* starving) const {
    const bool gives_up = any_edge_has(exploration_.system(), Event::gave_up);
    std::vector<Survey> surveys;
    for (const int thread : watched_) {
      const bool may_starve = starving == nullptr || std::ranges::any_of(*starving, [&](const Survey& survey) {
                                return survey.thread == thread && (survey.sides[0].stall || survey.sides[1].stall);
                              });
      for (const specs::Stall& stall : specs::kDeadlockFreedom.never_stalls) {
        if (!may_starve && !(stall.across_calls && gives_up)) continue;
        const Survey survey = survey_for(stall, thread);
        if (occurs(survey, 0) || occurs(survey, 1)) surveys.push_back(survey);
      }
    }
    return surveys;
  }

  void conduct_all(std::initializer_list<std::vector<Survey>*> groups) {
    constexpr std::size_t kWorthSharing = 4096;
    std::vector<Survey*> surveys;
    for (std::vector<Survey>* group : groups) {
      for (Survey& survey : *group) surveys.push_back(&survey);
    }
    try {
      if (search_.states().size() >= kWorthSharing) {
        workers_.share(surveys.size(), [&](std::size_t index) { conduct_cheaply(*surveys[index]); });
      } else {
        for (Survey* survey : surveys) conduct_cheaply(*survey);
      }
    } catch (const LimitReached& limit) {
      limit_ = limit.what();
    }
  }

  /// Once a limit is reached, a violation already found still gets a little time for its trace.
  template <class Make>
  [[nodiscard]] Trace traced(Make make_witness, Point point) const {
    const Budget grace(Budget::Clock::now() + std::chrono::seconds(5), budget_.max_memory(), nullptr, {});
    const Witness witness = make_witness(limit_ ? grace : budget_);
    return exploration_.trace_of(witness.schedule, {point, witness.watched});
  }

  /// Roles as declared; without any, readers and writers.
  RoleResult& role_in(PropertyResult& property, const Survey& survey, std::size_t side) const {
    const Shape& shape = exploration_.shape();
    const std::string name = shape.cast.roles.size() > 1 ? shape.cast.role(survey.thread).name
                             : side == 1                 ? "reader"
                                                         : "writer";
    const auto known = std::ranges::find(property.roles, name, &RoleResult::name);
    return known != property.roles.end() ? *known : property.roles.emplace_back(RoleResult{name, unbroken()});
  }

  [[nodiscard]] Verdict unbroken() const { return limit_ ? Verdict::incomplete : unbroken_; }

  void drop_lone_role(PropertyResult& property) const {
    if (property.roles.size() < 2 && exploration_.shape().cast.roles.size() < 2) property.roles.clear();
  }

  void conclude_stalls(const std::vector<Survey>& surveys, Point point, PropertyResult& property) const {
    const Survey* best = nullptr;
    const Survey::Side* best_side = nullptr;
    for (const Survey& survey : surveys) {
      for (std::size_t index = 0; index < survey.sides.size(); ++index) {
        const Survey::Side& side = survey.sides[index];
        if (!occurs(survey, index)) continue;
        if (point == Point::starvation) {
          RoleResult& role = role_in(property, survey, index);
          if (side.stall) role.verdict = Verdict::violated;
        }
        if (!side.stall || (best != nullptr && best_side->stall->depth <= side.stall->depth)) continue;
        best = &survey;
        best_side = &side;
      }
    }
    drop_lone_role(property);
    if (best != nullptr) {
      property.trace =
          traced([&](const Budget& budget) { return stall_witness(*best, *best_side, search_, budget); }, point);
    }
    property.verdict = best != nullptr ? Verdict::violated : unbroken();
  }

  void conclude_waiting(const std::vector<Survey>& surveys, PropertyResult& property) const {
    const Survey* best = nullptr;
    const Survey::Side* best_side = nullptr;
    for (const Survey& survey : surveys) {
      for (std::size_t index = 0; index < survey.sides.size(); ++index) {
        const Survey::Side& side = survey.sides[index];
        if (!occurs(survey, index)) continue;
        RoleResult& role = role_in(property, survey, index);
        if (side.longest == kUnbounded) role = {role.name, Verdict::violated};
        if (role.verdict < Verdict::incomplete) role.bypass = std::max(role.bypass.value_or(0), int(side.longest));
        if (!side.longest_from || (best != nullptr && !side.outdoes(*best_side))) continue;
        best = &survey;
        best_side = &side;
      }
    }
    drop_lone_role(property);
    const std::uint32_t longest = best == nullptr ? 0 : best_side->longest;
    if (limit_ && longest != kUnbounded) return;
    if (best != nullptr) {
      property.trace = traced([&](const Budget& budget) { return longest_witness(*best, *best_side, search_, budget); },
                              Point::overtaking);
    }
    property.verdict = longest == kUnbounded ? Verdict::violated : unbroken_;
    if (longest != kUnbounded) property.bypass = int(longest);
  }

  const Exploration& exploration_;
  const Search& search_;
  Verdict unbroken_;
  const Budget& budget_;
  Workers& workers_;
  std::vector<int> watched_;
  std::optional<StallFilter> filter_;
  std::optional<std::string> limit_;
};

}  // namespace

void decide_liveness(const Exploration& exploration, Verdict unbroken, Run& run, const Budget& budget,
                     Workers& workers) {
  Liveness(exploration, unbroken, budget, workers).decide(run);
}

}  // namespace lockcheck::checker
