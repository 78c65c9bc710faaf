#include <algorithm>
#include <lockcheck/checker/engine/layers/stubborn_sets.hpp>
#include <lockcheck/checker/engine/layers/turn_follower.hpp>
#include <lockcheck/checker/engine/layers/wrapper.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

/// What each thread seems able to do, going by the newest values. It only steers the choice: the moves decide.
struct Estimate {
  ThreadSet moving = 0;
  ThreadSet keys = 0;
  ThreadSet closing = 0;
};

class StubbornSets final : public MachineWrapper {
 public:
  StubbornSets(std::unique_ptr<Machine> machine, Conflicts conflicts)
      : MachineWrapper(std::move(machine)),
        footprints_(inner(), StepResources(system(), conflicts)),
        threads_(int(system().threads.size())),
        words_(words()) {}

  [[nodiscard]] ThreadSet peers(int thread) const override { return inner().peers(thread); }

  void expand(const Word* state, Successors& out) const override {
    Scratch& scratch = scratch_in(out);
    expand_one_set(state, scratch.scene, out);
    for (std::size_t index = 0; index < out.moves.size(); ++index)
      run_on(&out.states[index * words_], out.moves[index], out.findings, scratch,
             [](std::span<const Move> /*moves*/, std::size_t /*index*/) {});
  }

  [[nodiscard]] Schedule schedule_of(const std::vector<int>& path,
                                     std::optional<std::size_t> loop_from) const override {
    TurnFollower follower(inner());
    State state = initial();
    Successors out;
    Scratch scratch;
    std::optional<std::size_t> real_loop_from;
    bool follows = true;
    const auto follow = [&](std::span<const Move> moves, std::size_t index) {
      follows = follows && follower.take(moves, index);
    };
    for (std::size_t position = 0; position < path.size(); ++position) {
      if (position == loop_from) real_loop_from = follower.path().size();
      expand_one_set(state.data(), scratch.scene, out);
      follow(out.moves, path[position]);
      std::copy_n(&out.states[path[position] * words_], words_, state.begin());
      run_on(state.data(), out.moves[path[position]], out.findings, scratch, follow);
    }
    return follows ? inner().schedule_of(follower.path(), real_loop_from) : Schedule{};
  }

 private:
  /// It lasts from state to state.
  struct Scratch {
    Footprints::Scene scene;
    Successors later;
  };

  static Scratch& scratch_in(Successors& out) {
    auto* const kept = std::any_cast<Scratch>(&out.layer_scratch);
    return kept != nullptr ? *kept : out.layer_scratch.emplace<Scratch>();
  }

  /// Adds to the move each plain access that its thread makes next, as long as that is a stubborn set by itself. Such a
  /// step blocks nobody, so the states between them need not be kept, unless they show more than the `known` findings.
  template <class Visit>
  void run_on(Word* state, Move& move, Findings known, Scratch& scratch, Visit visit) const {
    Successors& later = scratch.later;
    while (move.turn.kind == TurnKind::step && move.looping != Looping::waits) {
      const int thread = move.renaming[move.turn.thread];
      if (node(state, thread).action.order != Order::plain) return;
      scratch.scene.open(footprints_, state);
      if (!scratch.scene.is_alone(thread)) return;
      later.chosen = thread_bit(thread);
      inner().expand(state, later);
      if (later.moves.size() != 1 || (later.findings & (~known | finding::kDiscovery | finding::kRace)) != 0) return;
      const Move& next = later.moves[0];
      if (next.looping != Looping::none || !next.events.empty() || next.actors != thread_actor(thread) ||
          next.lags_on.any())
        return;
      visit(later.moves, 0);
      if (!next.renaming.is_identity()) move.renaming = move.renaming.then(next.renaming, threads_);
      std::copy_n(later.states.begin(), words_, state);
    }
  }

  void expand_one_set(const Word* state, Footprints::Scene& scene, Successors& out) const {
    scene.open(footprints_, state);
    const Estimate estimate = estimate_in(state, scene);
    if (std::popcount(estimate.moving) < 2) return inner().expand(state, out);
    std::array<ThreadSet, kMostThreads> rivals;
    ThreadSet known = 0;
    const auto closure_of = [&](int seed) {
      ThreadSet set = thread_bit(seed);
      for (ThreadSet open = set; open != 0 && (set & estimate.closing) == 0 && (estimate.moving & ~set) != 0;) {
        const int thread = std::countr_zero(open);
        if ((known & thread_bit(thread)) == 0) rivals[thread] = scene.rivals_of(thread, estimate.moving);
        known |= thread_bit(thread);
        open = (open & (open - 1)) | (rivals[thread] & ~set);
        set |= rivals[thread];
      }
      return set;
    };
    const auto size_of = [&](ThreadSet set) { return std::popcount(set & estimate.moving); };
    // The smaller sets are tried first. Of those with one moving thread the lowest always wins, so that paths meet
    // again.
    std::array<ThreadSet, kMostThreads> sets;
    auto* end = sets.begin();
    for (ThreadSet rest = estimate.keys & ~estimate.closing; rest != 0; rest &= rest - 1) {
      const ThreadSet set = closure_of(std::countr_zero(rest));
      if ((set & estimate.closing) != 0 || (estimate.moving & ~set) == 0 || std::find(sets.begin(), end, set) != end)
        continue;
      if (size_of(set) > 1) *end++ = set;
      if (size_of(set) == 1 && serves(state, set, out)) return;
    }
    std::sort(sets.begin(), end, [&](ThreadSet one, ThreadSet other) {
      return std::pair(size_of(one), one) < std::pair(size_of(other), other);
    });
    if (std::none_of(sets.begin(), end, [&](ThreadSet set) { return serves(state, set, out); }))
      inner().expand(state, out);
  }

  [[nodiscard]] Estimate estimate_in(const Word* state, const Footprints::Scene& scene) const {
    Estimate estimate{scene.with_buffered_stores(), scene.with_buffered_stores()};
    for (int thread = 0; thread < threads_; ++thread) {
      const Node& node = scene.node(thread);
      const Action& action = node.action;
      if (is_terminal(action.kind)) continue;
      const ValueId value = reads(action.kind) ? value_id(state, action.location) : 0;
      for (const Edge& edge : node.row(value).subspan(action.kind == Kind::sleep ? 1 : 0)) {
        const bool rewrites = reads(action.kind) && edge.written == value;
        const bool stays = edge.target != kNoNode && &system().threads[thread][edge.target] == &node;
        if (edge.target == kNoNode || edge.looping == Looping::waits || (stays && rewrites)) continue;
        estimate.moving |= thread_bit(thread);
        estimate.keys |= edge.events.has(Event::spurious) ? 0 : thread_bit(thread);
        estimate.closing |= edge.looping == Looping::closes ? thread_bit(thread) : 0;
      }
    }
    return estimate;
  }

  /// Makes the moves of the set. Returns whether it has a key, and closes no loop.
  bool serves(const Word* state, ThreadSet set, Successors& out) const {
    const ThreadSet before = std::exchange(out.chosen, set);
    inner().expand(state, out);
    out.chosen = before;
    ThreadSet advancing = 0;
    ThreadSet waiting = 0;
    bool drains = false;
    for (std::size_t index = 0; index < out.moves.size(); ++index) {
      const Move& move = out.moves[index];
      const bool waits = move.looping == Looping::waits ||
                         (move.looping == Looping::closes && move.renaming.is_identity() && move.events.empty() &&
                          std::equal(state, state + words_, &out.states[index * words_]));
      if (move.looping == Looping::closes && !waits) return false;
      drains = drains || (move.turn.kind == TurnKind::drain && move.actors.any());
      // A fair run has only finitely many spurious steps, and sees each new store in the end.
      if (move.turn.kind == TurnKind::step && !move.events.has(Event::spurious) && move.turn.age == 0)
        (waits ? waiting : advancing) |= thread_bit(move.turn.thread);
    }
    return drains || thread_actors(advancing & ~waiting).meets(out.obliged);
  }

  Footprints footprints_;
  int threads_;
  std::size_t words_;
};

}  // namespace

std::unique_ptr<Machine> with_stubborn_sets(std::unique_ptr<Machine> machine, Conflicts conflicts) {
  return std::make_unique<StubbornSets>(std::move(machine), conflicts);
}

}  // namespace lockcheck::checker
