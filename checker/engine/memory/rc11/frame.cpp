#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/engine/memory/rc11/frame.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

/// Whether the automaton has a fence whose order satisfies `test`.
bool has_fence(const Automaton& automaton, bool (*test)(Order)) {
  return std::ranges::any_of(automaton, [&](const Node& node) {
    return node.action.fenced || (node.action.kind == Kind::fence && test(node.action.order));
  });
}

unsigned bits_for(std::size_t count) { return count < 2 ? 0 : unsigned(std::bit_width(count - 1)); }

/// For each access class, the threads that use it.
using Users = std::array<ThreadSet, Rc11Frame::kAccessClasses>;

}  // namespace

Rc11Frame::Rc11Frame(const System& system, Layout& layout, Layers layers)
    : is_sequential(layers.has(Layer::race_detector)),
      summary_(summary_in(layers)),
      levels_clocks_(layers.has(Layer::level_clocks)),
      reorders_(!layers.has(Layer::seq_cst_in_order)) {
  const std::vector<Usage> usages = usage_of(system);
  plan_places(system, usages, layers);
  plan_tokens(system, usages);
  has_release_fences_ =
      std::ranges::any_of(system.threads, [](const Automaton& nodes) { return has_fence(nodes, releases); });
  if (view_bits_[0] > 0 && shares_seq_cst(system)) {  // with no old stores, no psc edge can point into the past
    has_seq_cst_accesses_ = std::ranges::any_of(usages, &Usage::has_seq_cst);
    has_seq_cst_fences_ = std::ranges::any_of(system.threads, [](const Automaton& automaton) {
      return has_fence(automaton, [](Order order) { return order == Order::seq_cst; });
    });
  }
  // A notify must tell a view from a fence's reach.
  const bool has_notify = std::ranges::any_of(usages, &Usage::has_notify);
  has_fence_view =
      layers.has(Layer::level_clocks) && !reorders_ && has_seq_cst_fences_ && !has_seq_cst_accesses_ && !has_notify;
  has_seq_cst_fences_ = has_seq_cst_fences_ && !has_fence_view;
  tracks_psc = has_seq_cst_accesses_ || has_seq_cst_fences_;
  plan_parts(usages);
  access_reach = add_reach(false, layout);
  fence_reach = add_reach(false, layout);
  if (layers.has(Layer::seq_cst_in_order)) last_seq_cst = add_reach(true, layout);
  notified = add_view(has_notify, layout);
  fence_view = add_view(has_fence_view, layout);
  live_tokens = Cursor(words);
  for (const unsigned bits : token_bits_) add_word(bits, layout);
  for (const Automaton& automaton : system.threads) add_thread(automaton, places.size(), layout);
  for (std::size_t id = 0; id < places.size(); ++id) {
    if ((usages[id].readers | usages[id].writers) != 0 || usages[id].has_futex) {
      add_place(places[id], usages[id], system.domains[id].size(), layout);
    }
  }
}

void Rc11Frame::plan_places(const System& system, const std::vector<Usage>& usages, Layers layers) {
  // Race-free code whose atomics are all seq_cst has only sequentially consistent runs.
  const bool sequential = is_sequential || (!has_weak_atomics(system) && layers.has(Layer::race_free_plain));
  for (const Usage& usage : usages) {
    Place& place = places.emplace_back();
    // With read-modify-writes alone, every store is glued to the one before, so a writer has to take the last.
    place.readers = usage.readers;
    place.ends_at_seq_cst =
        !reorders_ && !usage.has_weak_read && (!usage.has_weak_write || std::popcount(usage.writers) == 1);
    place.is_start_gate = system.shape->locations[&place - places.data()].thread_of > 0;
    place.is_modified = usage.has_modify;
    place.always_glued = !usage.has_store;
    // Until there is a race, a plain access comes after every store, and so does whatever follows a plain store.
    const bool stores_may_lag = !layers.has(Layer::race_free_plain) ? usage.has_store : usage.has_atomic_store;
    place.stores_may_lag = stores_may_lag;
    place.laggards = stores_may_lag                        ? usage.readers | usage.writers
                     : !layers.has(Layer::race_free_plain) ? usage.stale_readers
                                                           : usage.stale_atomic_readers;
    place.needs_history = !sequential && usage.writers != 0 && place.laggards != 0 &&
                          (usage.has_atomic || !layers.has(Layer::race_free_plain));
    place.is_bare = !usage.has_atomic && !usage.has_futex && layers.has(Layer::race_free_plain);
  }
  const int bound = capacity_for(system, int(std::ranges::count_if(places, &Place::needs_history)));
  // A step may add one store too many, or a store and the second half of a set.
  const int bits = summary_ == Summary::none ? bound : bound + 1;
  int actors = 0;
  for (Place& place : places) {
    if (!place.needs_history || bound == 1) continue;
    if (bits > int(kWordBits)) throw LimitReached(fmt::format("c++ has no room for the bound stores={}", bound));
    if (view_bits_.back() + unsigned(bits) > kWordBits) {
      view_bits_.push_back(0);
      first_bits_.push_back(0);
    }
    place.capacity = bound;
    place.word = Cursor(view_bits_.size() - 1);
    place.shift = std::exchange(view_bits_.back(), view_bits_.back() + bits);
    place.mask = low_bits(bits) << place.shift;
    place.actor = actors++;
    first_bits_.back() |= Word{1} << place.shift;
  }
  view_words = Cursor(view_bits_.size());
}

void Rc11Frame::plan_tokens(const System& system, const std::vector<Usage>& usages) {
  std::vector<Users> users(places.size());
  std::vector<Users> of_sections(1);
  for (int thread = 0; thread < int(system.threads.size()); ++thread) {
    for (const Node& node : system.threads[thread]) {
      for_each_edge(node, [&](const Edge& edge) {
        if (!edge.events.meets({Event::entered, Event::left}) || system.shape->traits.admits > 1) return;
        of_sections.resize(std::max<std::size_t>(of_sections.size(), edge.events.section + 1));
        of_sections[edge.events.section][edge.events.has(Event::shared) ? kPlainRead : kPlainWrite] |=
            thread_bit(thread);
      });
      const Action& action = node.action;
      if (!touches_value(action.kind) || !usages[action.location].has_plain) continue;
      const bool plain = action.order == Order::plain;
      if (reads(action.kind)) users[action.location][plain ? kPlainRead : kAtomicRead] |= thread_bit(thread);
      if (action.kind != Kind::load) users[action.location][plain ? kPlainWrite : kAtomicWrite] |= thread_bit(thread);
    }
  }
  const auto allot = [&](const Users& used, Tokens& tokens) {
    // Plain writes that do not race are in one order, so one token serves for the last of them.
    int needed = used[kPlainWrite] != 0 ? 1 : 0;
    for (int kind = kPlainRead; kind < kAccessClasses; ++kind) needed += std::popcount(used[kind]);
    if (needed == 0) return;
    if (needed > int(kWordBits)) throw LimitReached("c++ has no room to look for races among so many threads");
    if (token_bits_.empty() || token_bits_.back() + needed > kWordBits) token_bits_.push_back(0);
    tokens.word = Cursor(token_bits_.size() - 1);
    for (int kind = 0; kind < kAccessClasses; ++kind) {
      for (ThreadSet rest = used[kind]; rest != 0; rest &= rest - 1) {
        const bool reuse = kind == kPlainWrite && tokens.all[kind] != 0;
        const Word token = reuse ? tokens.all[kind] : Word{1} << token_bits_.back()++;
        tokens.all[kind] |= token;
        tokens.of_thread[kind][std::countr_zero(rest)] = token;
      }
    }
  };
  for (const Users& used : of_sections) allot(used, sections.emplace_back());
  for (std::size_t id = 0; id < places.size(); ++id) allot(users[id], places[id].tokens);
  token_words = Cursor(token_bits_.size());
}

void Rc11Frame::plan_parts(const std::vector<Usage>& usages) {
  const auto take_reach = [&](Cursor& size) { return tracks_psc ? std::exchange(size, size + reach_words()) : 0; };
  clock_parts.tokens = view_words;
  clock_parts.words = clock_parts.tokens + token_words;
  clock_parts.carried = take_reach(clock_parts.words);
  clock_parts.fences = take_reach(clock_parts.words);
  clock_parts.into_fence = take_reach(clock_parts.words);
  for (std::size_t id = 0; id < places.size(); ++id) {
    if (usages[id].has_seq_cst) places[id].same_location = take_reach(clock_parts.words);
  }
  store_parts.words = store_parts.clock + clock_parts.words;
  for (Cursor* const part : {&store_parts.is_set, &store_parts.members, &store_parts.open}) {
    if (summary_ != Summary::none) *part = store_parts.words++;
  }
  store_parts.own_fences = take_reach(store_parts.words);
  store_parts.before = take_reach(store_parts.words);
  store_parts.before_fences = take_reach(store_parts.words);
}

// A word that cannot matter is given no bits in the packed state, so it is forgotten after each step.

Cursor Rc11Frame::add_word(unsigned bits, Layout& layout) {
  fields_.push_back(layout.add_bits(bits));
  if (bits > 0) stored_.push_back({Cursor(words), fields_.back()});
  return Cursor(words++);
}

Cursor Rc11Frame::add_view(bool stored, Layout& layout) {
  views_.push_back(Cursor(words));
  for (const unsigned bits : view_bits_) add_word(stored ? bits : 0, layout);
  return views_.back();
}

Cursor Rc11Frame::add_reach(bool stored, Layout& layout) {
  if (!tracks_psc) return 0;
  reaches.push_back(add_view(stored && has_seq_cst_accesses_, layout));
  add_view(stored && has_seq_cst_fences_, layout);
  return reaches.back();
}

Cursor Rc11Frame::add_clock(bool stored, Layout& layout) {
  const Cursor clock = add_view(stored, layout);
  for (const unsigned bits : token_bits_) add_word(stored ? bits : 0, layout);
  add_reach(stored && has_seq_cst_accesses_ && reorders_, layout);
  add_reach(stored && has_seq_cst_fences_, layout);
  add_reach(stored && has_seq_cst_fences_, layout);
  while (words < clock + clock_parts.words) add_reach(stored && reorders_, layout);
  clocks.push_back(clock);
  return clock;
}

void Rc11Frame::add_thread(const Automaton& automaton, std::size_t locations, Layout& layout) {
  Thread thread;
  thread.current = add_clock(true, layout);
  thread.acquirable = add_clock(has_fence(automaton, acquires), layout);
  thread.released = add_clock(has_fence(automaton, releases), layout);
  const bool sequences = has_seq_cst_accesses_ && reorders_;
  thread.sequenced = add_reach(sequences, layout);
  thread.settled = add_reach(sequences, layout);
  thread.run_location = add_word(sequences ? bits_for(locations + 1) : 0, layout);
  threads.push_back(thread);
}

void Rc11Frame::add_place(Place& place, const Usage& usage, std::size_t values, Layout& layout) {
  place.all_members = low_bits(unsigned(std::min<std::size_t>(values, kWordBits)));
  place.newer = add_word(bits_for(place.capacity), layout);
  place.last_futex = add_reach(usage.has_futex && reorders_, layout);
  place.stores = Cursor(words);
  if (place.is_bare) return void(add_word(bits_for(values), layout));
  const bool may_release = usage.has_release || has_release_fences_ || (is_sequential && !usage.is_bookkeeping);
  for (int slot = 0; slot < place.capacity + (summary_ == Summary::none ? 2 : 3); ++slot) {
    const bool kept = slot < place.capacity;
    const bool read = kept && usage.readers != 0;
    add_word(kept ? bits_for(values) : 0, layout);
    add_word(kept && slot > 0 && usage.has_store ? 1 : 0, layout);
    add_clock(read && usage.has_atomic && may_release, layout);
    if (summary_ != Summary::none) {
      const bool may_be_set = slot + 1 < place.capacity;
      const auto members = unsigned(may_be_set ? std::min<std::size_t>(values, kWordBits) : 0);
      add_word(may_be_set ? 1 : 0, layout);
      add_word(members, layout);
      add_word(usage.has_store ? members : 0, layout);
    }
    add_reach(reorders_ && read && has_seq_cst_fences_, layout);
    add_reach(reorders_ && slot > 0 && slot <= place.capacity && has_seq_cst_accesses_ &&
                  (usage.has_seq_cst || has_seq_cst_fences_),
              layout);
    add_reach(reorders_ && slot <= place.capacity && has_seq_cst_fences_, layout);
  }
}

void Rc11Frame::unpack(const Word* state, Word* work) const {
  std::fill_n(work, words, 0);
  for (const Stored& stored : stored_) work[stored.cursor] = stored.field.get(state);
}

ValueId Rc11Frame::latest(const Word* state, LocationId location) const {
  const Place& place = places[location];
  if (place.stores == 0) return 0;
  return ValueId(fields_[store(place, int(fields_[place.newer].get(state))) + store_parts.value].get(state));
}

void Rc11Frame::list_old_values(const Word* state, LocationId location, ValueId domain,
                                std::vector<ValueId>& values) const {
  const Place& place = places[location];
  for (int position = place.capacity == 1 ? 0 : int(fields_[place.newer].get(state)); position-- > 0;) {
    const auto part = [&](Cursor offset) { return fields_[store(place, position) + offset].get(state); };
    const bool holds_set = summary_ != Summary::none && part(store_parts.is_set) != 0;
    if (!holds_set) values.push_back(ValueId(part(store_parts.value)));
    for (ValueId value = 0; holds_set && value < domain; ++value) {
      if ((part(store_parts.members) & member_bit(value)) != 0) values.push_back(value);
    }
  }
}

void Rc11Frame::insert(Word* work, const Place& place, int position) const {
  const int before = count(work, place);
  Word* const slot = work + store(place, position);
  std::copy_backward(slot, work + store(place, before + 1), work + store(place, before + 2));
  std::fill_n(slot, tracks_psc ? store_parts.before : store_parts.words, 0);
  ++work[place.newer];
  if (position == before) return;
  const Word bit = place.bit(position);
  Word* const part = work + place.word;
  for (const Cursor view : views_) part[view] |= (part[view] & bit) != 0 ? (part[view] & place.mask) << 1U : 0;
}

/// A view that ended at the removed store then ends at the one before, if there is one.
void Rc11Frame::remove(Word* work, const Place& place, int position) const {
  Word* const end = work + store(place, count(work, place) + 1);
  std::fill(std::copy(work + store(place, position + 1), end, work + store(place, position)), end, 0);
  --work[place.newer];
  if (place.mask == 0) return;
  const Word moved = place.mask & ~place.covering(std::max(position - 1, 0));
  Word* const part = work + place.word;
  for (const Cursor view : views_) part[view] = (part[view] & ~moved) | (((part[view] & moved) >> 1U) & moved);
}

ThreadSet Rc11Frame::laggards_of(const Place& place, const Listeners& listeners) const {
  if (!place.needs_history) return 0;
  return listeners.laggards.empty() ? place.laggards : listeners.laggards[&place - places.data()];
}

/// Puts the clocks of stores in canonical form. A clock matters only for what its possible readers do not know yet, so
/// this adds what they all know, or empties the clock if there are no readers.
void Rc11Frame::level_clocks(Word* work, const Place& place, const Listeners& listeners) const {
  const ThreadSet all_readers = listeners.readers.empty() ? place.readers : listeners.readers[&place - places.data()];
  const int stores = count(work, place);
  for (int at = 0; at < stores; ++at) {
    ThreadSet readers = at + 1 == stores ? all_readers : 0;
    for (ThreadSet rest = readers != 0 ? 0 : all_readers & laggards_of(place, listeners); rest != 0; rest &= rest - 1) {
      const int thread = std::countr_zero(rest);
      if (position(work, thread, place) <= at) readers |= thread_bit(thread);
    }
    Word* const clock = work + store(place, at) + store_parts.clock;
    if (readers == 0 && at + 1 < stores && summary_ != Summary::rough) {
      work[store(place, at) + store_parts.value] = 0;
      if (summary_ != Summary::none) {  // so that the 0 does not become a member
        make_set(work, place, at);
        work[store(place, at) + store_parts.members] = 0;
        Word& open = work[store(place, at) + store_parts.open];
        open = open != 0 ? 1 : 0;
      }
    }
    for (Cursor word = 0; word < clock_parts.tokens + token_words; ++word) {
      Word known_to_all = ~Word{0};
      for (ThreadSet rest = readers; rest != 0; rest &= rest - 1)
        known_to_all &= work[threads[std::countr_zero(rest)].current + word];
      // Knowledge that was added here would outlast the readers' own, if they may forget.
      clock[word] = readers == 0 ? 0 : clock[word] | (summary_ == Summary::rough ? 0 : known_to_all);
    }
    clock[place.word] &= ~place.mask;  // whoever reads it sees that far anyway
  }
}

bool Rc11Frame::pack(Word* work, Word* state, const Listeners& listeners) const {
  bool forgot = false;
  for (const Place& place : places) {
    if (place.stores == 0 || work[place.newer] == 0) continue;
    if (summary_ == Summary::rough && is_set(work, place, 0)) continue;  // forgetting may move a view back to this set
    int unused = count(work, place) - 1;
    for (ThreadSet rest = laggards_of(place, listeners); rest != 0; rest &= rest - 1) {
      unused = std::min(unused, position(work, std::countr_zero(rest), place));
    }
    for (; unused > 0; --unused) forget_oldest(work, place);
    if (count(work, place) <= place.capacity || summary_ != Summary::none) continue;
    forget_oldest(work, place);
    forgot = true;
  }
  if (summary_ != Summary::none) summarise(work);
  for (const Place& place : places) {
    if (levels_clocks_ && place.stores != 0 && !place.is_bare) level_clocks(work, place, listeners);
  }
  for (Cursor word = 0; word < token_words; ++word) {
    Word known_to_all = ~Word{0};
    for (ThreadSet rest = listeners.present & low_bits(unsigned(threads.size())); rest != 0; rest &= rest - 1)
      known_to_all &= work[threads[std::countr_zero(rest)].current + clock_parts.tokens + word];
    const Word live = work[live_tokens + word] &= ~known_to_all;
    for (const Cursor clock : clocks) work[clock + clock_parts.tokens + word] &= live;
  }
  for (const Stored& stored : stored_) stored.field.set(state, work[stored.cursor]);
  return forgot;
}

}  // namespace lockcheck::checker
