#include <fmt/format.h>

#include <lockcheck/checker/engine/decide/liveness.hpp>
#include <lockcheck/checker/engine/decide/safety.hpp>
#include <lockcheck/checker/engine/liveness/cycle_search.hpp>
#include <lockcheck/checker/engine/machine/swap.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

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
  Liveness(const Search& search, const LivenessOptions& options, const Replayer& replay, const Budget& budget)
      : search_(search),
        system_(search.machine().system()),
        shape_(*system_.shape),
        options_(options),
        replay_(replay),
        budget_(budget) {
    for (int thread = 0; thread < shape_.threads(); ++thread) {
      // Twin threads have the same verdicts, even if the search is not a quotient by symmetry.
      const bool has_twin = std::ranges::any_of(watched_, [&](int earlier) {
        return (search_.machine().peers(thread) & thread_bit(earlier)) != 0 ||
               (options.use_symmetry && prove_swap(system_, earlier, thread));
      });
      if (!has_twin && shape_.cast.role(thread).claims_progress) watched_.push_back(thread);
    }
  }

  LivenessFindings decide(const std::vector<std::string>& properties) {
    std::vector<PropertyFinding> findings;
    findings.reserve(properties.size());
    const auto finding_for = [&](const specs::Property& property) {
      return std::ranges::count(properties, property.name) == 0
                 ? nullptr
                 : &findings.emplace_back(PropertyFinding{std::string(property.name)});
    };
    PropertyFinding* const deadlock = finding_for(specs::kDeadlockFreedom);
    PropertyFinding* const starvation = finding_for(specs::kStarvationFreedom);
    PropertyFinding* const waiting = finding_for(specs::kBoundedWaiting);
    const Watch overtaking{.stall = {{Phase::lock}},
                           .ends = shape_.wait_ends(),
                           .with_spurious = true,
                           .counted_of_others = specs::kBoundedWaiting.bounded_while_waiting,
                           .seeks_stall = false};
    std::vector<CycleSearch> starving;
    std::vector<CycleSearch> overtaken;
    for (const int thread : watched_) {
      for (const specs::Stall& stall : shape_.can_mark() ? specs::kStarvationInMain : specs::kStarvation) {
        if (starvation != nullptr) starving.push_back(search_for(stall, thread));
      }
      if (waiting != nullptr) overtaken.push_back({overtaking, thread});
    }
    seek_all({&overtaken, &starving});
    if (starvation != nullptr) conclude_stalls(starving, Point::starvation, *starvation);
    if (waiting != nullptr) conclude_waiting(overtaken, *waiting);
    if (deadlock != nullptr && !limit_) {
      std::vector<CycleSearch> stuck = deadlock_searches(starvation != nullptr ? &starving : nullptr);
      seek_all({&stuck});
      conclude_stalls(stuck, Point::deadlock, *deadlock);
    }
    return {std::move(findings), limit_};
  }

 private:
  [[nodiscard]] CycleSearch search_for(const specs::Stall& stall, int thread) const {
    return {{.stall = stall, .filter = stall.across_calls ? nullptr : options_.filter}, thread};
  }

  [[nodiscard]] bool occurs(const CycleSearch& cycles, std::size_t side) const {
    return can_stall(system_.threads[cycles.thread], cycles.watch.stall, side);
  }

  void seek(CycleSearch& cycles) const {
    const auto anew = [&] { seek_cycles(cycles, search_, budget_); };
    options_.recall ? options_.recall(cycles, anew) : anew();
  }

  /// Tries the states with few active threads first. If they already show the worst case, the rest are skipped.
  void seek_cheaply(CycleSearch& cycles) const {
    if (options_.prune && shape_.threads() > threshold::kFewThreads && shape_.is_lock()) {
      const CycleSearch whole = cycles;
      cycles.watch.most_active = threshold::kFewThreads;
      seek(cycles);
      const auto is_settled = [&](std::size_t side) {
        return !occurs(cycles, side) || cycles.sides[side].stall || cycles.sides[side].longest == kUnbounded;
      };
      if (is_settled(0) && is_settled(1)) return;
      cycles = whole;
    }
    seek(cycles);
  }

  /// A thread that cannot starve cannot be deadlocked either, unless it keeps giving up.
  [[nodiscard]] std::vector<CycleSearch> deadlock_searches(const std::vector<CycleSearch>* starving) const {
    if (shape_.has_exit) return {search_for(specs::kEndlessMain[0], 0)};
    const bool gives_up = any_edge_has(system_, Event::gave_up);
    std::vector<CycleSearch> searches;
    for (const int thread : watched_) {
      const bool may_starve = starving == nullptr || std::ranges::any_of(*starving, [&](const CycleSearch& cycles) {
                                return cycles.thread == thread && (cycles.sides[0].stall || cycles.sides[1].stall);
                              });
      for (const specs::Stall& stall : specs::kDeadlockFreedom.never_stalls) {
        if (!may_starve && !(stall.across_calls && gives_up)) continue;
        const CycleSearch cycles = search_for(stall, thread);
        if (occurs(cycles, 0) || occurs(cycles, 1)) searches.push_back(cycles);
      }
    }
    return searches;
  }

  void seek_all(std::initializer_list<std::vector<CycleSearch>*> groups) {
    std::vector<CycleSearch*> searches;
    for (std::vector<CycleSearch>* group : groups) {
      for (CycleSearch& cycles : *group) searches.push_back(&cycles);
    }
    const bool wants_table = options_.has_dear_steps && !search_.is_spread() &&
                             search_.size() >= threshold::kStatesWorthSharing && !searches.empty();
    try {
      if (wants_table && !table_ && ArcTable::is_affordable(search_, budget_))
        table_.emplace(search_, options_.filter, budget_, search_.partition().workers());
      for (CycleSearch* cycles : searches) cycles->watch.table = table_ ? &*table_ : nullptr;
      for_each_cycle_search(searches.size(), search_, [&](std::size_t index) { seek_cheaply(*searches[index]); });
    } catch (const LimitReached& limit) {
      limit_ = limit.what();
    }
  }

  /// What one cycle search says of one kind of call.
  struct Answer {
    const CycleSearch* cycles;
    const CycleSearch::Side* side;
  };
  using IsWorse = bool (*)(const CycleSearch::Side& one, const CycleSearch::Side& other);

  /// Returns the declared role or, if there is only one, "reader" or "writer".
  [[nodiscard]] std::string role_of(const CycleSearch& cycles, std::size_t side) const {
    return shape_.cast.roles.size() > 1 ? shape_.cast.role(cycles.thread).name : side == 1 ? "reader" : "writer";
  }

  /// The worst answer of each role is replayed by itself, and the property gets the worst of those that replay.
  template <class Decide>
  void conclude(const std::vector<CycleSearch>& searches, bool by_role, IsWorse is_worse, Decide result_of,
                PropertyFinding& property) const {
    std::vector<RoleFinding>& roles = property.roles;
    std::vector<Answer> worst;  // by role
    for (const CycleSearch& cycles : searches) {
      for (std::size_t side = 0; side < cycles.sides.size(); ++side) {
        // Merged steps may leave a call with no step of its own, but its role must still be listed.
        if (!occurs(cycles, side) && !can_stall(system_.threads[cycles.thread], {{Phase::critical}}, side)) continue;
        const std::string name = by_role ? role_of(cycles, side) : "";
        const auto role = std::size_t(std::ranges::find(roles, name, &RoleFinding::name) - roles.begin());
        if (role == roles.size()) {
          roles.push_back({name});
          worst.push_back({&cycles, &cycles.sides[side]});
        }
        if (is_worse(cycles.sides[side], *worst[role].side)) worst[role] = {&cycles, &cycles.sides[side]};
      }
    }
    const CycleSearch::Side nothing;
    const CycleSearch::Side* chosen = &nothing;
    property.result = result_of(Answer{nullptr, chosen});
    for (std::size_t role = 0; role < roles.size(); ++role) {
      const Result& result = roles[role].result = result_of(worst[role]);
      const bool is_refuted = std::holds_alternative<Refuted>(result);
      if (is_refuted != std::holds_alternative<Refuted>(property.result) ? !is_refuted
                                                                         : !is_worse(*worst[role].side, *chosen))
        continue;
      property.result = result;
      chosen = worst[role].side;
    }
    if (!by_role || (roles.size() < 2 && shape_.cast.roles.size() < 2)) roles.clear();
  }

  [[nodiscard]] bool is_whole() const { return options_.is_whole && !limit_; }

  void conclude_stalls(const std::vector<CycleSearch>& searches, Point point, PropertyFinding& property) const {
    const auto is_nearer = [](const CycleSearch::Side& one, const CycleSearch::Side& other) {
      return one.stall && (!other.stall || one.stall->depth < other.stall->depth);
    };
    const auto result_of = [&](Answer answer) -> Result {
      if (!answer.side->stall) return is_whole() ? Result{Unbroken{}} : Open{};
      const Witness witness = stall_witness(*answer.cycles, *answer.side, search_, options_.for_traces);
      return refuted_by(replay_(witness.schedule, {point, witness.watched}));
    };
    conclude(searches, point == Point::starvation, is_nearer, result_of, property);
  }

  void conclude_waiting(const std::vector<CycleSearch>& searches, PropertyFinding& property) const {
    const auto is_longer = [](const CycleSearch::Side& one, const CycleSearch::Side& other) {
      return one.longest_from && (!other.longest_from || one.outdoes(other));
    };
    const auto result_of = [&](Answer answer) -> Result {
      const std::uint32_t longest = answer.side->longest;
      if (!is_whole() && longest != kUnbounded) return Open{};
      if (!answer.side->longest_from) return Unbroken{0};
      const Witness witness = longest_witness(*answer.cycles, *answer.side, search_, options_.for_traces);
      Replayed replayed = replay_(witness.schedule, {Point::overtaking, witness.watched});
      if (longest == kUnbounded || !replayed.departure.empty()) return refuted_by(std::move(replayed));
      if (replayed.trace && replayed.trace->overtakes != longest)
        return Unreplayed{fmt::format("at the end: the bypass is {}, not {}", replayed.trace->overtakes, longest)};
      return Unbroken{int(longest), std::move(replayed.trace)};
    };
    conclude(searches, true, is_longer, result_of, property);
  }

  const Search& search_;
  const System& system_;
  const Shape& shape_;
  const LivenessOptions& options_;
  const Replayer& replay_;
  const Budget& budget_;
  std::vector<int> watched_;
  std::optional<ArcTable> table_;
  std::optional<std::string> limit_;
};

}  // namespace

LivenessFindings decide_liveness(const std::vector<std::string>& properties, const Search& search,
                                 const LivenessOptions& options, const Replayer& replay, const Budget& budget) {
  if (std::ranges::all_of(properties, is_safety)) return {};
  return Liveness(search, options, replay, budget).decide(properties);
}

}  // namespace lockcheck::checker
