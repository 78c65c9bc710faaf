// The choices of the model `c++`: which store an access reads, and where its own goes.
#include <fmt/format.h>
#include <lockcheck/checker/engine/machine/interleaving.hpp>
#include <lockcheck/checker/engine/memory/rc11/audience.hpp>
#include <lockcheck/checker/engine/memory/rc11/early_knowledge.hpp>
#include <lockcheck/checker/engine/memory/rc11/forgetting.hpp>
#include <lockcheck/checker/engine/memory/rc11/rules.hpp>
#include <lockcheck/checker/engine/memory/rc11/spent_tokens.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

/// Further places share these actors. At least one is left for the values in sets.
constexpr int kMostPlaceActors = kMostMemoryActors - 1;

class Rc11Memory {
 public:
  Rc11Memory(const System& system, Layout& layout, Layers layers)
      : system_(system), frame_(system, layout, layers), summarises_(summary_in(layers) != Summary::none) {
    const int places = int(std::ranges::count_if(frame_.places, &Place::mask));
    if (places > kMostPlaceActors && !layers.has(Layer::shared_fairness))
      throw LimitReached(
          fmt::format("c++ tells fair loops from unfair ones for only {} weak variables", kMostPlaceActors));
    const int lagging = std::min(places, kMostPlaceActors);
    for (std::size_t id = 0; id < frame_.places.size(); ++id) {
      const Place& place = frame_.places[id];
      place_actors_.push_back(memory_actor(place.actor % kMostPlaceActors));
      // Values share an actor if there are too few, which only makes more cycles fair.
      std::vector<Actors>& actors =
          value_actors_.emplace_back(summarises_ && place.mask != 0 ? system.domains[id].size() : 0);
      for (int value = 0; value < int(actors.size()); ++value)
        actors[value] = memory_actor(lagging + (place.actor + value * lagging) % (kMostMemoryActors - lagging));
    }
    if (layers.has(Layer::spent_tokens) && system.shape->has_exit) spent_tokens_.emplace(system, frame_);
    if (system.erases_dead_values) audience_.emplace(system, frame_);
    if (layers.has(Layer::early_knowledge)) early_knowledge_.emplace(system, frame_);
    if (summary_in(layers) == Summary::rough) forgetting_.emplace(system, frame_);
  }

  void initialise(Word* state) const {
    if (!forgetting_) return;
    std::vector<Word> work(frame_.words);
    forgetting_->begin(work.data());
    frame_.pack(work.data(), state, {});
  }

  static bool is_quiet(const Word* /*state*/) { return true; }
  [[nodiscard]] ValueId latest(const Word* state, LocationId location) const { return frame_.latest(state, location); }

  void list_other_values(const Word* state, LocationId location, std::vector<ValueId>& values) const {
    frame_.list_old_values(state, location, ValueId(system_.domains[location].size()), values);
  }

  /// The scratch space holds the state unpacked, a copy to change, and the listeners of each place.
  void open(const Word* state, Emitter& emitter) const {
    Successors& out = emitter.out();
    out.scratch.resize(2 * (frame_.words + frame_.places.size()));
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
    const bool lags = (place.laggards & thread_bit(thread)) != 0;
    int oldest = lags ? frame_.position(work, thread, place) : count - 1;
    if (action.is_atomic_wait(Kind::load)) oldest = std::max(oldest, place.last_covered(work + frame_.notified));
    for (int position = count - 1; position >= oldest; --position) {
      const Word* const store = work + frame_.store(place, position);
      const int age = count - 1 - position;
      const auto use = [&](std::size_t value, bool has_room) {
        for (const Edge& edge : reads(action.kind) ? emitter.row(ValueId(value)) : edges) {
          if (edge.fate == Fate::deferred && (has_room || action.kind != Kind::modify || action.may_fail))
            emitter.take(edge, age);
          if (edge.fate == Fate::deferred || (edge.writes() && !has_room)) continue;
          const Rc11Rules::Access access{action.location, order_of(action, edge),
                                         reads(action.kind) ? position : Rc11Rules::kNone,
                                         edge.writes() ? position + 1 : Rc11Rules::kNone, edge.written};
          if (!step(thread, node, edge, access, age, emitter) || !summarises_ || place.mask == 0) continue;
          // A set keeps a value for ever, but a fair run passes each real store in the end. So each value has a Streett
          // pair.
          Move& move = emitter.out().moves.back();
          if (age > 0 && reads(action.kind)) move.lags_on |= value_actors_[action.location][value];
          if (edge.writes()) move.actors |= value_actors_[action.location][edge.written];
        }
      };
      if (!frame_.is_set(work, place, position)) {
        use(store[frame_.store_parts.value], frame_.has_room_after(work, place, position));
        continue;
      }
      const Word open = store[frame_.store_parts.open];
      if (!reads(action.kind)) use(0, open != 0);
      for (std::size_t value = 0; reads(action.kind) && value < system_.domains[action.location].size(); ++value) {
        const Word member = Rc11Frame::member_bit(value);
        if ((store[frame_.store_parts.members] & member) != 0) use(value, (open & member) != 0);
      }
    }
  }

  void add_images(const Swap& swap, StateMap& map) const {
    // Both analyses also look at nodes that the swap may not pair.
    const bool needs_all = early_knowledge_ || forgetting_;
    map.is_whole = map.is_whole && (needs_all ? pairs_everything(system_, swap) : keeps_usage(system_, swap));
    if (map.is_whole) frame_.add_images(swap, map);
  }

  /// Gives each location and value the least actor of its orbit.
  void share_actors(std::span<const Swap> swaps) {
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      const auto share = [&](Actors& own, const Actors& image) {
        if (image.first() >= own.first()) return;
        own = image;
        has_changed = true;
      };
      for (const Swap& swap : swaps) {
        for (std::size_t id = 0; id < place_actors_.size(); ++id) {
          share(place_actors_[id], place_actors_[swap.locations[id]]);
          for (std::size_t value = 0; value < value_actors_[id].size(); ++value)
            share(value_actors_[id][value], value_actors_[swap.locations[id]][swap.values[id][value]]);
        }
      }
    }
  }

 private:
  using Place = Rc11Frame::Place;

  /// Under `sc` every atomic access orders what comes before it, so the detector finds fewer races than C++ has.
  [[nodiscard]] Order order_of(const Action& action, const Edge& edge) const {
    const Order order = action.order_if(edge.writes());
    return frame_.is_sequential && order != Order::plain && !action.is_bookkeeping ? Order::acq_rel : order;
  }

  Word* fresh_copy(Successors& out) const {
    return std::copy_n(out.scratch.data(), frame_.words, out.scratch.data() + frame_.words) - frame_.words;
  }

  /// Erases what no thread's future needs.
  Rc11Frame::Listeners look_ahead(Word* work, const Word* next, const Emitter& emitter) const {
    const Futures& futures = audience_ ? audience_->futures() : spent_tokens_->futures();
    const Futures::Vertices vertices =
        futures.vertices([&](int thread) { return emitter.node_in(next, thread); },
                         [&](LocationId gate) { return frame_.newest_value(work, frame_.places[gate]); });
    if (spent_tokens_) spent_tokens_->drop(work, vertices);
    if (!audience_) return {};
    const std::size_t places = frame_.places.size();
    Rc11Frame::Listeners listeners{{work + frame_.words, places}, {work + frame_.words + places, places}};
    audience_->apply(work, vertices, listeners);
    return listeners;
  }

  /// True if it has made a move.
  bool step(int thread, const Node& node, const Edge& edge, const Rc11Rules::Access& access, int age,
            Emitter& emitter) const {
    // No rule refuses an access to the newest store.
    if (age == 0 && !emitter.is_chosen(thread)) return emitter.take(edge), false;
    Successors& out = emitter.out();
    Word* const work = fresh_copy(out);
    Rc11Rules rules(frame_, work, thread);
    if (edge.events.has(Event::left)) rules.touch_section(edge.events);
    const Action& action = node.action;
    if (action.kind == Kind::fence) rules.fence(action.order);
    if (action.fenced) rules.fence(Order::seq_cst, action.is_futex_call() ? action.location : kNowhere);
    if (action.is_atomic_wait(Kind::wake)) rules.notify(action.location);
    if (access.location != kNowhere && !rules.access(access)) return false;
    if (action.fenced_after) rules.fence(Order::seq_cst);
    if (edge.events.has(Event::entered)) rules.touch_section(edge.events);
    Word* const next = emitter.take(edge, age);
    if (next == nullptr) return false;
    std::array<NodeId, kMostThreads> all_nodes;
    const std::span nodes = std::span(all_nodes).first(early_knowledge_ || forgetting_ ? frame_.threads.size() : 0);
    for (std::size_t other = 0; other < nodes.size(); ++other) nodes[other] = emitter.node_in(next, int(other));
    if (early_knowledge_) early_knowledge_->apply(work, nodes);
    const Rc11Frame::Listeners listeners =
        spent_tokens_ || audience_ ? look_ahead(work, next, emitter) : Rc11Frame::Listeners{};
    if (forgetting_) forgetting_->apply(work, nodes);
    if (frame_.pack(work, next, listeners)) out.findings |= finding::cut(kStoresBound);
    Move& move = out.moves.back();
    move.races = rules.races() != 0;
    out.findings |= rules.races();
    if (access.location == kNowhere || frame_.places[access.location].capacity == 1) return true;
    const Actors stores = place_actors_[access.location];
    if (age > 0) move.lags_on |= stores;
    if (age == 0 && edge.writes()) move.actors |= stores;
    return true;
  }

  const System& system_;
  Rc11Frame frame_;
  bool summarises_;
  std::vector<Actors> place_actors_;
  std::vector<std::vector<Actors>> value_actors_;  ///< by location, and only with a summary
  std::optional<EarlyKnowledge> early_knowledge_;
  std::optional<Forgetting> forgetting_;
  std::optional<SpentTokens> spent_tokens_;
  std::optional<Audience> audience_;
};

}  // namespace

bool may_share_actors(const System& system) {
  return std::ranges::count_if(usage_of(system), [](const Usage& usage) { return usage.writers != 0; }) >
         kMostPlaceActors;
}

bool may_reorder_seq_cst(const System& system, bool plain_is_racy) {
  if ((!plain_is_racy && !has_weak_atomics(system)) || !shares_seq_cst(system)) return false;
  const std::vector<Usage> usages = usage_of(system);
  const auto has_fence = [](const Automaton& automaton) {
    return std::ranges::any_of(automaton, [](const Node& node) {
      return node.action.kind == Kind::fence && node.action.order == Order::seq_cst;
    });
  };
  return std::ranges::any_of(usages, &Usage::has_seq_cst) || std::ranges::count_if(usages, &Usage::has_futex) > 1 ||
         std::ranges::any_of(system.threads, has_fence);
}

std::unique_ptr<Machine> rc11_machine(const System& system, Layers layers) {
  return std::make_unique<Interleaving<Rc11Memory>>(system, layers);
}

}  // namespace lockcheck::checker
