// The choices of the model `c++`: which store an access reads, and where its own goes.
#include <lockcheck/checker/engine/machine/interleaving.hpp>
#include <lockcheck/checker/engine/machine/rc11_early_knowledge.hpp>
#include <lockcheck/checker/engine/machine/rc11_rules.hpp>
#include <lockcheck/checker/engine/machine/rc11_spent_tokens.hpp>

namespace lockcheck::checker {
namespace {

class Rc11Memory {
 public:
  Rc11Memory(const System& system, Layout& layout, Rc11Options options)
      : system_(system), frame_(system, layout, options), summarises_(options.summary != Summary::none) {
    for (const Place& place : frame_.places) first_value_actor_ += place.mask != 0 ? 1 : 0;
    if (options.reduce && system.shape->is_main) spent_tokens_.emplace(system, frame_);
    if (options.reduce) early_knowledge_.emplace(system, frame_);
  }

  static void initialise(Word* /*state*/) {}
  static bool is_quiet(const Word* /*state*/) { return true; }
  [[nodiscard]] ValueId latest(const Word* state, LocationId location) const { return frame_.latest(state, location); }

  /// The scratch space holds the state unpacked, and then a copy to change.
  void open(const Word* state, Emitter& emitter) const {
    Successors& out = emitter.out();
    out.scratch.resize(2 * frame_.words);
    frame_.unpack(state, out.scratch.data());
  }

  void perform(const Word* /*state*/, int thread, const Node& node, std::span<const Edge> edges,
               Emitter& emitter) const {
    const Action& action = node.action;
    if (!touches_value(action.kind)) {
      for (const Edge& edge : edges) step(thread, node, edge, {kNowhere, action.order}, 0, emitter);
      return;
    }
    const Word* const work = emitter.out().scratch.data();
    const Place& place = frame_.places[action.location];
    const int count = frame_.count(work, place);
    const bool lags = (place.laggards & actor(thread)) != 0;
    int oldest = lags ? frame_.position(work, thread, place) : count - 1;
    if (action.is_atomic_wait(Kind::load)) oldest = std::max(oldest, place.last_covered(work[frame_.notified]));
    for (int position = count - 1; position >= oldest; --position) {
      const Word* const store = work + frame_.store(place, position);
      const auto use = [&](std::size_t value, bool has_room) {
        for (const Edge& edge : reads(action.kind) ? emitter.row(ValueId(value)) : edges) {
          if (edge.fate == Fate::deferred && (has_room || action.kind != Kind::modify || action.may_fail))
            emitter.take(edge);
          if (edge.fate == Fate::deferred || (edge.writes() && !has_room)) continue;
          const Rc11Rules::Access access{action.location, action.order_if(edge.writes()),
                                         reads(action.kind) ? position : Rc11Rules::kNone,
                                         edge.writes() ? position + 1 : Rc11Rules::kNone, edge.written};
          const int age = count - 1 - position;
          if (!step(thread, node, edge, access, age, emitter) || !summarises_ || place.mask == 0) continue;
          // A set keeps a value for ever, but each real store is left behind in the end.
          Move& move = emitter.out().moves.back();
          if (age > 0 && reads(action.kind)) move.lags_on |= value_actor(place, ValueId(value));
          if (edge.writes()) move.actors |= value_actor(place, edge.written);
        }
      };
      if (!frame_.is_set(work, place, position)) {
        use(store[frame_.store_parts.value], frame_.has_room_after(work, place, position));
        continue;
      }
      // The set may have no such store for this thread, so it obliges nobody.
      const Actors obliged = emitter.out().obliged;
      const Word open = store[frame_.store_parts.open];
      if (!reads(action.kind)) use(0, open != 0);
      for (std::size_t value = 0; reads(action.kind) && value < system_.domains[action.location].size(); ++value) {
        const Word member = Rc11Frame::member_bit(value);
        if ((store[frame_.store_parts.members] & member) != 0) use(value, (open & member) != 0);
      }
      emitter.out().obliged = obliged;
    }
  }

 private:
  using Place = Rc11Frame::Place;

  Word* fresh_copy(Successors& out) const {
    return std::copy_n(out.scratch.data(), frame_.words, out.scratch.data() + frame_.words) - frame_.words;
  }

  /// Values share an actor if there are too few, which only makes more cycles fair.
  [[nodiscard]] Actors value_actor(const Place& place, ValueId value) const {
    return memory_actor(first_value_actor_ +
                        (place.actor + value * first_value_actor_) % (kMaxMemoryActors - first_value_actor_));
  }

  /// True if it has made a move.
  bool step(int thread, const Node& node, const Edge& edge, const Rc11Rules::Access& access, int age,
            Emitter& emitter) const {
    Successors& out = emitter.out();
    Word* const work = fresh_copy(out);
    Rc11Rules rules(frame_, work, thread);
    const bool shared = edge.events.has(Event::shared);
    if (edge.events.has(Event::left)) rules.touch_section(shared);
    const Action& action = node.action;
    if (action.kind == Kind::fence) rules.fence(action.order);
    if (action.fenced) rules.fence(Order::seq_cst, action.is_futex_call() ? action.location : kNowhere);
    if (action.is_atomic_wait(Kind::wake)) rules.notify(action.location);
    if (access.location != kNowhere && !rules.access(access)) return false;
    if (action.fenced_after) rules.fence(Order::seq_cst);
    if (edge.events.has(Event::entered)) rules.touch_section(shared);
    Word* const next = emitter.take(edge, age);
    if (next == nullptr) return false;
    for (int other = 0; early_knowledge_ && other < int(frame_.threads.size()); ++other) {
      early_knowledge_->apply(work, other, emitter.node_in(next, other));
    }
    if (spent_tokens_) spent_tokens_->drop(work, [&](int other) { return emitter.node_in(next, other); });
    if (frame_.pack(work, next)) out.findings |= finding::cut(kStoresBound);
    Move& move = out.moves.back();
    move.races = rules.races() != 0;
    out.findings |= rules.races();
    if (access.location == kNowhere || frame_.places[access.location].capacity == 1) return true;
    const Actors stores = memory_actor(frame_.places[access.location].actor);
    if (age > 0) move.lags_on |= stores;
    if (age == 0 && edge.writes()) move.actors |= stores;
    return true;
  }

  const System& system_;
  Rc11Frame frame_;
  bool summarises_;
  int first_value_actor_ = 0;
  std::optional<EarlyKnowledge> early_knowledge_;
  std::optional<SpentTokens> spent_tokens_;
};

}  // namespace

bool may_reorder_seq_cst(const System& system, bool plain_is_racy) {
  if (!plain_is_racy && !has_weak_atomics(system)) return false;
  const std::vector<Usage> usages = usage_of(system);
  const auto has_fence = [](const Automaton& automaton) {
    return std::ranges::any_of(automaton, [](const Node& node) {
      return node.action.kind == Kind::fence && node.action.order == Order::seq_cst;
    });
  };
  return std::ranges::any_of(usages, &Usage::has_seq_cst) || std::ranges::count_if(usages, &Usage::has_futex) > 1 ||
         std::ranges::any_of(system.threads, has_fence);
}

std::unique_ptr<Machine> rc11_machine(const System& system, Rc11Options options) {
  return std::make_unique<Interleaving<Rc11Memory>>(system, options);
}

}  // namespace lockcheck::checker
