// The machine of every memory model: any one thread takes a step, or the memory does.
#pragma once

#include <algorithm>
#include <lockcheck/checker/engine/machine/arrivals.hpp>
#include <lockcheck/checker/engine/machine/dead_values.hpp>
#include <lockcheck/checker/engine/machine/scheduling.hpp>
#include <lockcheck/checker/engine/machine/threads.hpp>

namespace lockcheck::checker {

/// A MemoryModel provides:
///   MemoryModel(system, layout, ...)                   claims its fields
///   initialise(state), latest(state, location)   the initial state, and a location's newest value in memory
///   is_quiet(state)                              whether no store is still on its way
///   open(state, emitter)                         makes the memory's own moves, and prepares for `perform`
///   perform(state, thread, node, edges, emitter) makes a thread's moves; `edges` serves if the action reads nothing
/// and, to support symmetry, add_images(swap, map) and share_actors(swaps), as for a Machine. If it has
/// erase(state, location), that is called for each dead value of a successor.
template <class MemoryModel>
class Interleaving : public Machine {
 public:
  template <class... Options>
  explicit Interleaving(const System& system, const Options&... options)
      : system_(system),
        threads_(system, layout_),
        arrivals_(system, threads_, layout_),
        model_(system, layout_, options...) {
    if (system.erases_dead_values) dead_values_.emplace(system);
  }

  [[nodiscard]] const System& system() const final { return system_; }
  [[nodiscard]] std::size_t words() const final { return layout_.words(); }
  [[nodiscard]] const Node& node(const Word* state, int thread) const final { return threads_.node(state, thread); }
  [[nodiscard]] ValueId value_id(const Word* state, LocationId location) const final {
    return model_.latest(state, location);
  }

  [[nodiscard]] ValueId drained_value_id(const Word* state, LocationId location) const final {
    if (dead_values_ && !dead_values_->is_read(vertices_in(state), location)) return kNoWrite;
    if constexpr (requires { model_.drained(state, location); }) return model_.drained(state, location);
    return model_.latest(state, location);
  }

  void list_values(const Word* state, LocationId location, std::vector<ValueId>& values) const final {
    values.push_back(model_.latest(state, location));
    if constexpr (requires { model_.list_other_values(state, location, values); })
      model_.list_other_values(state, location, values);
  }
  void list_buffered(const Word* state, std::vector<std::pair<int, LocationId>>& stores) const final {
    if constexpr (requires { model_.list_buffered(state, stores); }) model_.list_buffered(state, stores);
  }

  [[nodiscard]] State initial() const final {
    State state(words());
    model_.initialise(state.data());
    return state;
  }

  void expand(const Word* state, Successors& out) const final {
    out.states.clear();
    out.moves.clear();
    out.discoveries.clear();
    out.obliged = {};
    out.findings = 0;
    NodesByThread nodes;
    unsigned census = 0;
    for (int thread = 0; thread < threads_.count(); ++thread) {
      nodes[thread] = &threads_.node(state, thread);
      census += Threads::census_of(*nodes[thread]);
      out.findings |= finding::of(*nodes[thread]);
    }
    out.findings |= threads_.findings_of(census, state) & ~(model_.is_quiet(state) ? 0 : finding::kAllFinished);
    for (int thread = 0; shares_stacks_ && thread < threads_.count(); ++thread) {
      const auto standing_of = [&](int owner) { return nodes[owner]->standing; };
      if (nodes[thread]->merged_steps == 0 && system_.shape->dangles(nodes[thread]->action, standing_of))
        out.findings |= finding::kFailure;
    }
    Emitter emitter(threads_, state, words(), out);
    add_moves(state, nodes, emitter);
    if (dead_values_) erase_dead_values(out);
  }

  [[nodiscard]] StateMap map_of(const Swap& swap) const final {
    StateMap map;
    std::vector<int> keepers{0};
    for (int thread = 0; thread < threads_.count(); ++thread) keepers.push_back(swap.image_of(thread) + 1);
    map.add_coded(threads_.turn(), threads_.turn(), std::move(keepers));
    for (int thread = 0; thread < threads_.count(); ++thread)
      map.add_coded(threads_.field(thread), threads_.field(swap.image_of(thread)), swap.nodes[thread]);
    arrivals_.add_images(swap, map);
    if constexpr (requires { model_.add_images(swap, map); }) {
      model_.add_images(swap, map);
    } else {
      map.is_whole = false;
    }
    return map;
  }

  void share_actors(std::span<const Swap> swaps) final {
    if constexpr (requires { model_.share_actors(swaps); }) model_.share_actors(swaps);
  }

 protected:
  [[nodiscard]] const Threads& threads() const { return threads_; }
  [[nodiscard]] const MemoryModel& model() const { return model_; }

 private:
  void add_moves(const Word* state, const NodesByThread& nodes, Emitter& emitter) const {
    Successors& out = emitter.out();
    const int alone = threads_.in_atomic_block(nodes);
    if (alone >= 0) emitter.choose_only(alone);
    model_.open(state, emitter);
    if (const int keeper = int(threads_.turn().get(state)) - 1;
        alone < 0 && keeper >= 0 && goes_on_alone(state, keeper, nodes, emitter))
      return;
    const Scheduler& scheduler = system_.shape->traits.scheduler;
    HeldOff held_off = scheduler.processors == 0 ? HeldOff{} : held_off_in(*this, state, nodes);
    // A block always ends, so it excuses nobody from stepping.
    if (alone >= 0) held_off = {~thread_bit(alone), low_bits(threads_.count())};
    for (int thread = 0; thread < threads_.count(); ++thread) {
      emitter.focus(thread, *nodes[thread]);
      if ((held_off.threads & thread_bit(thread)) == 0) step(state, thread, nodes, emitter);
      if (scheduler.crashes) crash(thread, *nodes[thread], emitter);
    }
    out.obliged |= thread_actors(held_off.but_able);
    arrivals_.note(nodes, words(), out);
    if (system_.has_fair_gates) owe_open_gates(nodes, emitter.able(), out);
  }

  [[nodiscard]] Futures::Vertices vertices_in(const Word* state) const {
    return dead_values_->futures().vertices([&](int thread) { return NodeId(threads_.field(thread).get(state)); },
                                            [&](LocationId gate) { return model_.latest(state, gate); });
  }

  void erase_dead_values(Successors& out) const {
    if constexpr (requires { model_.erase(out.states.data(), kNowhere); }) {
      for (Word* next = out.states.data(); next != out.states.data() + out.states.size(); next += words())
        dead_values_->for_each_dead(vertices_in(next), [&](LocationId location) { model_.erase(next, location); });
    }
  }

  /// Strong fairness for gates: a fair cycle through a state in which a thread's gate is open must have a step of that
  /// thread.
  static void owe_open_gates(const NodesByThread& nodes, ThreadSet able, Successors& out) {
    Actors owed;
    for (; able != 0; able &= able - 1) {
      const Node& node = *nodes[std::countr_zero(able)];
      if (node.action.kind == Kind::update && node.action.may_block && !at_rest(node.standing.phase))
        owed |= thread_actor(std::countr_zero(able));
    }
    for (Move& move : out.moves) move.lags_on |= owed - move.actors;
  }

  /// Makes only the moves of the thread that has kept its turn, and returns whether it has a real one. All threads
  /// count as obliged here; any that is not was excused in the state before.
  bool goes_on_alone(const Word* state, int thread, const NodesByThread& nodes, Emitter& emitter) const {
    Successors& out = emitter.out();
    const std::size_t moves = out.moves.size();
    emitter.focus(thread, *nodes[thread]);
    step(state, thread, nodes, emitter);
    const auto is_real = [](const Move& move) { return !move.events.has(Event::spurious); };
    const bool goes_on = std::any_of(out.moves.begin() + std::ptrdiff_t(moves), out.moves.end(), is_real);
    if (goes_on) out.obliged |= thread_actors(low_bits(threads_.count()));
    if (!goes_on) out.moves.resize(moves);
    out.states.resize(out.moves.size() * words());
    return goes_on;
  }

  void step(const Word* state, int thread, const NodesByThread& nodes, Emitter& emitter) const {
    const Node& node = *nodes[thread];
    const Kind kind = node.action.kind;
    if (is_terminal(kind)) {
      emitter.oblige();  // a run that a bound or a failure ends is no deadlock
      if (kind == Kind::unexplored) emitter.out().discoveries.push_back({.thread = thread, .raw = node.raw});
    } else if (kind == Kind::wake) {
      wake(state, thread, nodes, emitter);
    } else {
      model_.perform(state, thread, node, std::span(node.rows[0]).subspan(kind == Kind::sleep ? 1 : 0), emitter);
    }
  }

  /// One move for each choice of sleepers.
  void wake(const Word* state, int thread, const NodesByThread& nodes, Emitter& emitter) const {
    const Node& node = *nodes[thread];
    ThreadSet sleepers = 0;
    for (int other = 0; other < threads_.count(); ++other) {
      if (node.action.wakes(nodes[other]->action)) sleepers |= thread_bit(other);
    }
    const int woken = std::min(node.action.count, std::popcount(sleepers));
    const auto edge = std::span(node.rows[0]).subspan(std::min(woken, node.action.alternatives - 1), 1);
    for_each_subset(sleepers, woken, [&](ThreadSet chosen) {
      emitter.focus(thread, node, chosen);
      model_.perform(state, thread, node, edge, emitter);
    });
  }

  /// The last node of each automaton is the crashed one.
  void crash(int thread, const Node& node, Emitter& emitter) const {
    if (at_rest(node.standing.phase) || is_terminal(node.action.kind)) return;
    Word* const next = emitter.add({.turn = {TurnKind::crash, std::uint8_t(thread)}, .events = {Event::spurious}});
    threads_.field(thread).set(next, system_.threads[thread].size() - 1);
  }

  const System& system_;
  Layout layout_;
  Threads threads_;
  Arrivals arrivals_;
  MemoryModel model_;
  std::optional<DeadValues> dead_values_;
  bool shares_stacks_ = system_.shape->shares_stacks();
};

}  // namespace lockcheck::checker
