#include <algorithm>
#include <lockcheck/checker/engine/machine/interleaving.hpp>
#include <lockcheck/checker/engine/memory/buffers/store_buffers.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

class StoreBuffers {
 public:
  StoreBuffers(const System& system, Layout& layout, Memory memory, Summary summary)
      : in_order_(memory == Memory::tso),
        summarises_(summary != Summary::none),
        most_pending_(summary == Summary::none     ? system.shape->bounds[kStoresBound].limit - 1
                      : summary == Summary::coarse ? 2
                                                   : 4) {
    if (most_pending_ < 1) throw InputError("under tso and pso the bound 'stores' must be at least 2");
    for (const auto& domain : system.domains) memory_.push_back(layout.add_number(domain.size()));
    for (const Automaton& automaton : system.threads) buffers_.push_back(buffer_for(automaton, system, layout));
    for (int thread = 0; thread < int(buffers_.size()); ++thread) buffers_[thread].actor = memory_actor(thread);
  }

  static void initialise(Word* /*state*/) {}
  [[nodiscard]] ValueId latest(const Word* state, LocationId id) const { return ValueId(memory_[id].get(state)); }
  [[nodiscard]] ValueId drained(const Word* state, LocationId location) const {
    for (const Buffer& buffer : buffers_) {
      if (const Pending* const store = buffer.newest(state, location, buffer.size(state))) return store->value;
    }
    return latest(state, location);
  }
  void erase(Word* state, LocationId location) const { memory_[location].set(state, 0); }

  void list_other_values(const Word* state, LocationId location, std::vector<ValueId>& values) const {
    for (const Buffer& buffer : buffers_) {
      for (std::size_t slot = buffer.size(state); slot-- > 0;) {
        if (buffer.at(state, slot).location != location) continue;
        values.push_back(buffer.at(state, slot).value);
        for_each_ghost(state, buffer, slot, [&](ValueId value) { values.push_back(value); });
      }
    }
  }

  void list_buffered(const Word* state, std::vector<std::pair<int, LocationId>>& stores) const {
    for (int thread = 0; thread < int(buffers_.size()); ++thread) {
      for (std::size_t slot = buffers_[thread].size(state); slot-- > 0;)
        stores.emplace_back(thread, buffers_[thread].at(state, slot).location);
    }
  }

  [[nodiscard]] bool is_quiet(const Word* state) const {
    return std::ranges::all_of(buffers_, [&](const Buffer& buffer) { return buffer.size(state) == 0; });
  }

  void open(const Word* state, Emitter& emitter) const {
    for (int thread = 0; thread < int(buffers_.size()); ++thread) {
      const Buffer& buffer = buffers_[thread];
      const std::size_t size = buffer.size(state);
      if (size > 0) emitter.out().obliged |= buffer.actor;
      if (!emitter.is_chosen(thread)) continue;
      for (std::size_t slot = 0; slot < size; ++slot) {
        const Pending store = buffer.at(state, slot);
        if (buffer.newest(state, store.location, slot) == nullptr) drain(state, thread, slot, emitter);
        if (in_order_ || buffer.has_barrier_after(state, slot)) break;
      }
      for (std::size_t slot = 0; summarises_ && slot < size; ++slot) drain_ghosts(state, thread, slot, emitter);
    }
  }

  void perform(const Word* state, int thread, const Node& node, std::span<const Edge> edges, Emitter& emitter) const {
    const Action& action = node.action;
    const Buffer& buffer = buffers_[thread];
    const std::size_t size = buffer.size(state);
    const bool is_held_up = size > 0 && (emitter.wakes_anybody() || waits_for_buffer(state, buffer, action));
    if (is_held_up) emitter.oblige();
    if (is_held_up && action.kind != Kind::update) return;
    if (action.is_atomic_wait(Kind::load) && awaits_notified_store(state, thread, action.location))
      return emitter.oblige();
    if (action.is_buffered() && !summarises_ && pending(state, action.location) >= most_pending_) {
      emitter.out().findings |= finding::cut(kStoresBound);
      return emitter.oblige();
    }
    if (reads(action.kind)) {
      const Pending* const own = buffer.newest(state, action.location, size);
      edges = emitter.row(own != nullptr ? own->value : latest(state, action.location));
    }
    const bool is_barrier = !in_order_ && releases(action.order) && size > 0;
    for (const Edge& edge : edges) {
      Word* const next = is_held_up && edge.writes() && edge.fate != Fate::deferred ? nullptr : emitter.take(edge);
      if (next == nullptr) continue;
      if (is_barrier && (edge.writes() || action.kind != Kind::update) && action.kind != Kind::load)
        buffer.slots[size - 1].barrier_after.set(next, 1);
      for (std::size_t slot = 0; action.is_atomic_wait(Kind::wake) && slot < size; ++slot) {
        if (buffer.at(state, slot).location == action.location) buffer.slots[slot].notified.set(next, 1);
      }
      if (action.is_buffered() && edge.writes()) {
        push(next, buffer, {action.location, edge.written});
      } else if (edge.writes()) {
        memory_[action.location].set(next, Word(edge.written));
      }
    }
  }

  void add_images(const Swap& swap, StateMap& map) const {
    for (std::size_t id = 0; id < memory_.size(); ++id)
      map.add_coded(memory_[id], memory_[swap.locations[id]], swap.values[id]);
    for (int thread = 0; map.is_whole && thread < int(buffers_.size()); ++thread) {
      const Buffer& own = buffers_[thread];
      const Buffer& twin = buffers_[swap.image_of(thread)];
      std::vector<int> codes{0};
      for (const Pending& store : own.possible) {
        const Pending image{swap.locations[store.location], swap.values[store.location][store.value]};
        codes.push_back(std::ranges::binary_search(twin.possible, image) ? int(twin.code_of(image)) : -1);
      }
      const bool maps_ghosts = own.possible.size() <= kWordBits && own.possible.size() == twin.possible.size() &&
                               std::ranges::min(codes) >= 0;
      map.is_whole = map.is_whole && (!summarises_ || maps_ghosts);
      map.is_whole = map.is_whole && own.slots.size() == twin.slots.size();
      for (std::size_t slot = 0; map.is_whole && slot < own.slots.size(); ++slot) {
        map.add_coded(own.slots[slot].store, twin.slots[slot].store, codes);
        map.add_bits(own.slots[slot].barrier_after, twin.slots[slot].barrier_after);
        map.add_bits(own.slots[slot].notified, twin.slots[slot].notified);
        for (unsigned code = 1; summarises_ && code < codes.size(); ++code)
          map.add_bit(own.slots[slot].ghosts, code - 1, twin.slots[slot].ghosts, unsigned(codes[code]) - 1);
      }
    }
  }

  /// Gives each class its first thread's actor. It relies on every pair having a swap, with the first thread's listed
  /// first.
  void share_actors(std::span<const Swap> swaps) {
    for (const Swap& swap : swaps) buffers_[swap.other].actor = buffers_[swap.one].actor;
  }

 private:
  struct Pending {
    LocationId location;
    ValueId value;
    auto operator<=>(const Pending&) const = default;
  };

  struct Buffer {
    struct Slot {
      Field store;  ///< 0 if empty, else 1 + an index of `possible`
      Field barrier_after;
      Field notified;
      Field ghosts;  ///< stores, as by ghost_bit
    };
    std::vector<Pending> possible;  ///< sorted
    std::vector<Slot> slots;        ///< oldest first
    Actors actor{};

    [[nodiscard]] std::size_t size(const Word* state) const {
      std::size_t used = 0;
      while (used < slots.size() && slots[used].store.get(state) != 0) ++used;
      return used;
    }
    [[nodiscard]] const Pending& at(const Word* state, std::size_t slot) const {
      return possible[slots[slot].store.get(state) - 1];
    }
    [[nodiscard]] bool has_barrier_after(const Word* state, std::size_t slot) const {
      return slots[slot].barrier_after.get(state) != 0;
    }
    /// The newest store to the location among the slots before `end`, or null.
    [[nodiscard]] const Pending* newest(const Word* state, LocationId location, std::size_t end) const {
      while (end > 0 && at(state, end - 1).location != location) --end;
      return end == 0 ? nullptr : &at(state, end - 1);
    }
    [[nodiscard]] Word code_of(Pending store) const {
      return Word(std::ranges::lower_bound(possible, store) - possible.begin()) + 1;
    }
  };

  Buffer buffer_for(const Automaton& automaton, const System& system, Layout& layout) const {
    constexpr std::size_t kMaxSlots = 1024;
    std::set<Pending> possible;
    std::vector<bool> written(system.domains.size());
    bool notifies = false;
    for (const Node& node : automaton) {
      notifies = notifies || node.action.is_atomic_wait(Kind::wake);
      for_each_edge(node, [&](const Edge& edge) {
        if (!node.action.is_buffered() || edge.written == kNoWrite) return;
        possible.insert({node.action.location, edge.written});
        written[node.action.location] = true;
      });
    }
    const std::size_t slots = std::size_t(std::count(written.begin(), written.end(), true)) * most_pending_;
    if (slots > kMaxSlots)
      throw LimitReached("a store buffer would need more than 1024 slots; lower the bound 'stores'");
    Buffer buffer{{possible.begin(), possible.end()}, {}};
    while (buffer.slots.size() < slots) {
      buffer.slots.push_back(
          {layout.add_number(possible.size() + 1), layout.add_bits(in_order_ ? 0 : 1),
           layout.add_bits(notifies ? 1 : 0),
           layout.add_bits(summarises_ ? unsigned(std::min<std::size_t>(possible.size(), kWordBits)) : 0)});
    }
    return buffer;
  }

  [[nodiscard]] int pending(const Word* state, LocationId location) const {
    int count = 0;
    for (const Buffer& buffer : buffers_) {
      for (std::size_t slot = buffer.size(state); slot-- > 0;)
        count += buffer.at(state, slot).location == location ? 1 : 0;
    }
    return count;
  }

  [[nodiscard]] bool awaits_notified_store(const Word* state, int thread, LocationId location) const {
    for (int other = 0; other < int(buffers_.size()); ++other) {
      const Buffer& buffer = buffers_[other];
      for (std::size_t slot = other == thread ? 0 : buffer.size(state); slot-- > 0;) {
        if (buffer.at(state, slot).location == location && buffer.slots[slot].notified.get(state) != 0) return true;
      }
    }
    return false;
  }

  [[nodiscard]] bool waits_for_buffer(const Word* state, const Buffer& buffer, const Action& action) const {
    if (action.is_bookkeeping)
      return !action.is_posted && buffer.newest(state, action.location, buffer.size(state)) != nullptr;
    if (action.fenced || (action.kind == Kind::update && !action.is_posted)) return true;
    if (action.kind != Kind::modify) return action.kind != Kind::load && action.order == Order::seq_cst;
    if (in_order_ || releases(action.order)) return true;
    for (std::size_t slot = buffer.size(state); slot-- > 0;) {
      if (buffer.has_barrier_after(state, slot) || buffer.at(state, slot).location == action.location) return true;
    }
    return false;
  }

  /// Only draining the oldest store counts as a step of the buffer, so that in a fair run every store drains.
  void drain(const Word* state, int thread, std::size_t slot, Emitter& emitter) const {
    const Buffer& buffer = buffers_[thread];
    const Pending store = buffer.at(state, slot);
    Word* const next =
        emitter.add({.turn = {.kind = TurnKind::drain, .thread = std::uint8_t(thread), .location = store.location},
                     .events = {},
                     .actors = slot == 0 ? buffer.actor : Actors{}});
    memory_[store.location].set(next, Word(store.value));
    remove(next, buffer, slot);
  }

  static void remove(Word* state, const Buffer& buffer, std::size_t slot) {
    if (slot > 0 && buffer.has_barrier_after(state, slot)) buffer.slots[slot - 1].barrier_after.set(state, 1);
    using Slot = Buffer::Slot;
    for (const std::size_t size = buffer.size(state); slot < size; ++slot) {
      for (const auto part : {&Slot::store, &Slot::barrier_after, &Slot::notified, &Slot::ghosts})
        (buffer.slots[slot].*part).set(state, slot + 1 == size ? 0 : (buffer.slots[slot + 1].*part).get(state));
    }
  }

  /// Stores share a bit if there are more than fit in a word, which only adds ghosts.
  static Word ghost_bit(Word code) { return Word{1} << ((code - 1) % kWordBits); }

  void push(Word* state, const Buffer& buffer, Pending store) const {
    Word ghosts = 0;
    for (std::size_t slot = 0, seen = 0; summarises_ && slot < buffer.size(state); ++slot) {
      if (buffer.at(state, slot).location != store.location || ++seen < std::size_t(most_pending_)) continue;
      ghosts = buffer.slots[slot].ghosts.get(state) | ghost_bit(buffer.slots[slot].store.get(state));
      remove(state, buffer, slot);
    }
    const Buffer::Slot& slot = buffer.slots[buffer.size(state)];
    slot.store.set(state, buffer.code_of(store));
    slot.ghosts.set(state, ghosts);
  }

  template <class Visit>
  static void for_each_ghost(const Word* state, const Buffer& buffer, std::size_t slot, Visit visit) {
    const LocationId location = buffer.at(state, slot).location;
    const Word ghosts = buffer.slots[slot].ghosts.get(state);
    if (ghosts == 0) return;
    for (Word code = buffer.code_of({location, 0}), end = buffer.code_of({location + 1, 0}); code < end; ++code) {
      if ((ghosts & ghost_bit(code)) != 0) visit(buffer.possible[code - 1].value);
    }
  }

  void drain_ghosts(const Word* state, int thread, std::size_t slot, Emitter& emitter) const {
    const Buffer& buffer = buffers_[thread];
    const LocationId location = buffer.at(state, slot).location;
    if (buffer.newest(state, location, slot) != nullptr) return;
    const Turn turn{.kind = TurnKind::drain, .thread = std::uint8_t(thread), .location = location};
    for_each_ghost(state, buffer, slot, [&](ValueId value) {
      memory_[location].set(emitter.add({.turn = turn, .events = {}, .looping = Looping::closes}), Word(value));
    });
  }

  bool in_order_;
  bool summarises_;
  int most_pending_;
  std::vector<Field> memory_;
  std::vector<Buffer> buffers_;
};

}  // namespace

bool has_only_runs_of_rc11(const System& system) {
  const Shape& shape = *system.shape;
  const Scheduler& scheduler = shape.traits.scheduler;
  if (!shape.invariants.empty() || shape.has_final_check || scheduler.processors > 0 || scheduler.crashes) return false;
  // The allocator's own posted update only lets a block be reused, so delaying it adds no run.
  const auto is_stronger_there = [](const Node& node) {
    const Action& action = node.action;
    return action.is_bookkeeping ? releases(action.order) && !action.is_posted : action.is_posted;
  };
  return std::ranges::none_of(system.threads,
                              [&](const Automaton& nodes) { return std::ranges::any_of(nodes, is_stronger_there); });
}

std::unique_ptr<Machine> store_buffer_machine(const System& system, Memory memory, Summary summary) {
  return std::make_unique<Interleaving<StoreBuffers>>(system, memory, summary);
}

}  // namespace lockcheck::checker
