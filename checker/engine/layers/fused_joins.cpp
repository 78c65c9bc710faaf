#include <lockcheck/checker/engine/layers/fused_joins.hpp>
#include <lockcheck/checker/engine/layers/turn_follower.hpp>
#include <lockcheck/checker/engine/layers/wrapper.hpp>
#include <lockcheck/checker/engine/machine/joins.hpp>
#include <unordered_map>

namespace lockcheck::checker {
namespace {

auto is_step_of(int thread) {
  return [thread](const Turn& turn) { return turn.kind == TurnKind::step && turn.thread == thread; };
}

class FusedJoins final : public MachineWrapper {
 public:
  explicit FusedJoins(std::unique_ptr<Machine> machine) : MachineWrapper(std::move(machine)), words_(words()) {
    for (int thread = 0; thread < int(system().threads.size()); ++thread) {
      const Automaton& automaton = system().threads[thread];
      for (NodeId id = 0; id < NodeId(automaton.size()); ++id) {
        if (automaton[id].later_joins == 0) continue;
        if (joiners_.empty() || joiners_.back() != thread) joiners_.push_back(thread);
        (runs_[&automaton[id]] = run_of_joins(automaton, id)).pop_back();
      }
    }
  }

  [[nodiscard]] StateMap map_of(const Swap& swap) const override { return inner().map_of(swap); }
  void share_actors(std::span<const Swap> swaps) override { inner().share_actors(swaps); }

  void expand(const Word* state, Successors& out) const override {
    inner().expand(state, out);
    for (const int thread : joiners_) {
      if (const Node& first = node(state, thread); first.later_joins > 0) fuse(state, thread, first, out);
    }
  }

  [[nodiscard]] Schedule schedule_of(const std::vector<int>& path,
                                     std::optional<std::size_t> loop_from) const override {
    TurnFollower follower(inner());
    State state = initial();
    Successors out;
    std::optional<std::size_t> real_loop_from;
    const auto join = [&](int thread, int most) {
      while (most-- > 0 && follower.take_if(is_step_of(thread))) {
      }
    };
    // A run that hangs is fair only once each thread has made the joins that it can.
    const auto catch_up = [&] {
      for (const int thread : joiners_) join(thread, node(state.data(), thread).later_joins);
    };
    expand(state.data(), out);
    for (std::size_t position = 0; position < path.size(); ++position) {
      if (position == loop_from) {
        if (!joins_in(std::span(path).subspan(position), state)) catch_up();
        real_loop_from = follower.path().size();
      }
      const Turn turn = out.moves[path[position]].turn;
      if (!follower.take(out.moves, path[position])) return {};
      if (turn.kind == TurnKind::step) join(turn.thread, node(state.data(), turn.thread).later_joins);
      std::copy_n(&out.states[path[position] * words_], words_, state.begin());
      expand(state.data(), out);
    }
    if (!loop_from && !out.obliged.any()) catch_up();
    return inner().schedule_of(follower.path(), real_loop_from);
  }

 private:
  [[nodiscard]] bool joins_in(std::span<const int> path, State state) const {
    Successors out;
    return std::ranges::any_of(path, [&](int move) {
      expand(state.data(), out);
      const Turn& turn = out.moves[move].turn;
      const bool joins = turn.kind == TurnKind::step && node(state.data(), turn.thread).later_joins > 0;
      std::copy_n(&out.states[move * words_], words_, state.begin());
      return joins;
    });
  }

  void fuse(const Word* state, int thread, const Node& first, Successors& out) const {
    bool is_blocked = false;
    bool is_known = true;
    for (const NodeId id : runs_.at(&first)) {
      const Node& join = system().threads[thread][id];
      const ValueId value = value_id(state, join.action.location);
      is_blocked = is_blocked || join.row(value).empty();
      if (!join.lacks_row(value)) continue;
      is_known = false;
      out.findings |= finding::kDiscovery;
      out.discoveries.push_back({thread, join.raw, value});
    }
    if (is_blocked && is_known) {
      out.obliged = out.obliged - thread_actor(thread);
      for (Move& move : out.moves) move.lags_on = move.lags_on - thread_actor(thread);
    }
    const auto move = std::ranges::find_if(out.moves, is_step_of(thread), &Move::turn);
    if (move == out.moves.end()) return;
    const auto next = out.states.begin() + (move - out.moves.begin()) * std::ptrdiff_t(words_);
    if (!is_blocked && is_known) return finish(&*next, *move, first.later_joins, out.findings);
    out.moves.erase(move);
    out.states.erase(next, next + std::ptrdiff_t(words_));
  }

  /// Makes the later joins.
  void finish(Word* state, Move& move, int joins, Findings& findings) const {
    Successors out;
    out.chosen = thread_bit(move.turn.thread);
    while (joins-- > 0) {
      inner().expand(state, out);
      const auto join = std::ranges::find_if(out.moves, is_step_of(move.turn.thread), &Move::turn);
      if (join == out.moves.end()) throw std::logic_error("a join has become impossible");
      std::copy_n(&out.states[std::size_t(join - out.moves.begin()) * words_], words_, state);
      move.looping = std::max(move.looping, join->looping);
      findings |= out.findings & finding::cut(kStoresBound);
    }
  }

  std::size_t words_;
  std::vector<int> joiners_;
  std::unordered_map<const Node*, std::vector<NodeId>> runs_;  ///< by their first nodes
};

}  // namespace

std::unique_ptr<Machine> with_fused_joins(std::unique_ptr<Machine> machine) {
  return std::make_unique<FusedJoins>(std::move(machine));
}

}  // namespace lockcheck::checker
