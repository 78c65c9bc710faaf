#include <algorithm>
#include <lockcheck/checker/engine/layers/true_counts.hpp>
#include <lockcheck/checker/engine/layers/wrapper.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <map>
#include <set>

namespace lockcheck::checker {
namespace {

/// A move, in terms that both machines share.
struct Intent {
  Turn turn;
  NodeId target;  ///< a node of the folded automaton
};

/// Follows a folded run on the exact machine. Where the run leaves a spin too early, it adds the missing iterations.
class Concretiser {
 public:
  Concretiser(const Machine& exact, const Images& images) : exact_(exact), images_(images), state_(exact.initial()) {}

  [[nodiscard]] const State& state() const { return state_; }
  [[nodiscard]] const std::vector<int>& path() const { return path_; }

  bool follow(std::span<const Intent> intents) {
    return std::ranges::all_of(intents, [&](const Intent& intent) {
      std::vector<Intent> detour;
      while (!take(intent)) {
        if (path_.size() > threshold::kLongestTrueRun) return false;
        if (!detour.empty() && take_all(detour)) continue;
        detour = one_more_turn(intent.turn.thread);
        if (detour.empty() || !take_all(detour)) return false;
      }
      return true;
    });
  }

 private:
  [[nodiscard]] NodeId image_at(const Word* state, int thread) const {
    const NodeId id = exact_.node_id(state, thread);
    return std::size_t(id) < images_[thread].size() ? images_[thread][id] : id;
  }

  bool take(const Intent& intent) {
    exact_.expand(state_.data(), out_);
    for (std::size_t index = 0; index < out_.moves.size(); ++index) {
      const Word* const next = &out_.states[index * state_.size()];
      const bool is_crash = intent.turn.kind == TurnKind::crash;  // a crashed node has no image
      if (out_.moves[index].turn != intent.turn || (!is_crash && image_at(next, intent.turn.thread) != intent.target))
        continue;
      std::copy_n(next, state_.size(), state_.begin());
      path_.push_back(int(index));
      return true;
    }
    return false;
  }

  /// Takes all the moves, or none.
  bool take_all(const std::vector<Intent>& intents) {
    const State before = state_;
    const std::size_t length = path_.size();
    if (std::ranges::all_of(intents, [&](const Intent& intent) { return take(intent); })) return true;
    state_ = before;
    path_.resize(length);
    return false;
  }

  [[nodiscard]] bool looks_as_now(const Word* state) const {
    for (int thread = 0; thread < int(images_.size()); ++thread) {
      if (image_at(state, thread) != image_at(state_.data(), thread)) return false;
    }
    for (LocationId location = 0; location < LocationId(exact_.system().domains.size()); ++location) {
      if (exact_.value_id(state, location) != exact_.value_id(state_.data(), location)) return false;
    }
    return true;
  }

  /// Returns a shortest path to a state with the same folded nodes and values, in which the thread's count has
  /// advanced.
  std::vector<Intent> one_more_turn(int thread) {
    struct Visit {
      State state;
      std::vector<Intent> way;
    };
    std::vector<Visit> visits{{state_, {}}};
    std::set<State> seen{state_};
    for (std::size_t at = 0; at < visits.size() && visits.size() < threshold::kStatesPerDetour; ++at) {
      exact_.expand(visits[at].state.data(), out_);
      for (std::size_t index = 0; index < out_.moves.size(); ++index) {
        const Word* const next = &out_.states[index * state_.size()];
        Visit visit{State(next, next + state_.size()), visits[at].way};
        if (!seen.insert(visit.state).second) continue;
        const Turn& turn = out_.moves[index].turn;
        visit.way.push_back({turn, image_at(next, turn.thread)});
        if (looks_as_now(next) && exact_.node_id(next, thread) != exact_.node_id(state_.data(), thread))
          return visit.way;
        visits.push_back(std::move(visit));
      }
    }
    return {};
  }

  const Machine& exact_;
  const Images& images_;
  State state_;
  std::vector<int> path_;
  Successors out_;
};

class TrueCounts final : public MachineWrapper {
 public:
  TrueCounts(std::unique_ptr<Machine> folded, Images images, std::function<std::unique_ptr<Machine>()> make_exact)
      : MachineWrapper(std::move(folded)), images_(std::move(images)), make_exact_(std::move(make_exact)) {}

  std::size_t advance(std::span<const Word> states, std::vector<Word>& successors, Findings* findings) const override {
    return inner().advance(states, successors, findings);
  }
  [[nodiscard]] StateMap map_of(const Swap& swap) const override { return inner().map_of(swap); }
  void share_actors(std::span<const Swap> swaps) override { inner().share_actors(swaps); }

  [[nodiscard]] Schedule schedule_of(const std::vector<int>& path,
                                     std::optional<std::size_t> loop_from) const override {
    if (!exact_) exact_ = make_exact_();
    const std::vector<Intent> intents = intents_of(path);
    Concretiser concretiser(*exact_, images_);
    if (!concretiser.follow(std::span(intents).first(loop_from.value_or(path.size())))) return {};
    if (!loop_from) return exact_->schedule_of(concretiser.path(), std::nullopt);
    // The exact state may recur only after several iterations of the loop.
    for (std::map<State, std::size_t> starts; starts.size() < threshold::kMostTrueIterations;) {
      const auto [start, is_new] = starts.try_emplace(concretiser.state(), concretiser.path().size());
      if (!is_new) return exact_->schedule_of(concretiser.path(), start->second);
      if (!concretiser.follow(std::span(intents).subspan(*loop_from))) break;
    }
    return {};
  }

 private:
  [[nodiscard]] std::vector<Intent> intents_of(const std::vector<int>& path) const {
    std::vector<Intent> intents;
    State state = initial();
    Successors out;
    for (const int move : path) {
      expand(state.data(), out);
      std::copy_n(&out.states[move * state.size()], state.size(), state.begin());
      const Turn& turn = out.moves[move].turn;
      intents.push_back({turn, node_id(state.data(), turn.thread)});
    }
    return intents;
  }

  Images images_;
  std::function<std::unique_ptr<Machine>()> make_exact_;
  mutable std::unique_ptr<Machine> exact_;  ///< large, and needed only for a schedule
};

}  // namespace

std::unique_ptr<Machine> with_true_counts(std::unique_ptr<Machine> folded, Images images,
                                          std::function<std::unique_ptr<Machine>()> make_exact) {
  return std::make_unique<TrueCounts>(std::move(folded), std::move(images), std::move(make_exact));
}

}  // namespace lockcheck::checker
