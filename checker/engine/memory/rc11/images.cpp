// How a swap of two threads maps the memory under `c++`. Clocks and stores change places, and within each clock so do
// the bits of the locations and the tokens. An unmapped word would be lost, so every word that frame.cpp adds must be
// mapped here.
#include <lockcheck/checker/engine/memory/rc11/frame.hpp>

namespace lockcheck::checker {

class Rc11Frame::Mapper {
 public:
  Mapper(const Rc11Frame& frame, const Swap& swap, StateMap& map) : frame_(frame), swap_(swap), map_(map) {}

  void add_all() {
    add_reach(frame_.last_seq_cst, frame_.last_seq_cst, frame_.last_seq_cst != 0);
    add_view(frame_.notified, frame_.notified);
    add_view(frame_.fence_view, frame_.fence_view);
    add_tokens(frame_.live_tokens, frame_.live_tokens);
    for (int thread = 0; thread < int(frame_.threads.size()); ++thread)
      add_thread(frame_.threads[thread], frame_.threads[swap_.image_of(thread)]);
    for (std::size_t id = 0; id < frame_.places.size(); ++id) {
      if (frame_.places[id].stores != 0) add_place(frame_.places[id], image_of(frame_.places[id]), swap_.values[id]);
    }
  }

 private:
  [[nodiscard]] const Field& field(Cursor cursor) const { return frame_.fields_[cursor]; }
  [[nodiscard]] const Place& image_of(const Place& place) const {
    return frame_.places[swap_.locations[&place - frame_.places.data()]];
  }

  void add_view(Cursor from, Cursor to) {
    for (const Place& place : frame_.places) {
      for (unsigned bit = 0; bit < unsigned(std::popcount(place.mask)); ++bit)
        map_.add_bit(field(from + place.word), place.shift + bit, field(to + image_of(place).word),
                     image_of(place).shift + bit);
    }
  }

  void add_reach(Cursor from, Cursor to, bool exists = true) {
    for (Cursor word = 0; exists && frame_.tracks_psc && word < frame_.reach_words(); word += frame_.view_words)
      add_view(from + word, to + word);
  }

  void add_tokens(Cursor from, Cursor to) {
    const auto add = [&](const Tokens& own, const Tokens& twin) {
      Word done = 0;  // all plain writers share one
      for (int kind = 0; kind < kAccessClasses; ++kind) {
        for (int thread = 0; thread < int(frame_.threads.size()); ++thread) {
          const Word token = own.of_thread[kind][thread] & ~done;
          const Word image = twin.of_thread[kind][swap_.image_of(thread)];
          done |= token;
          if (token != 0 && image == 0) map_.is_whole = false;
          if (token != 0 && image != 0)
            map_.add_bit(field(from + own.word), std::countr_zero(token), field(to + twin.word),
                         std::countr_zero(image));
        }
      }
    };
    for (const auto& section : frame_.sections) add(section, section);
    for (const Place& place : frame_.places) add(place.tokens, image_of(place).tokens);
  }

  void add_clock(Cursor from, Cursor to) {
    const ClockParts& parts = frame_.clock_parts;
    add_view(from, to);
    add_tokens(from + parts.tokens, to + parts.tokens);
    for (const Cursor part : {parts.carried, parts.fences, parts.into_fence}) add_reach(from + part, to + part);
    for (const Place& place : frame_.places)
      add_reach(from + place.same_location, to + image_of(place).same_location, place.same_location != 0);
  }

  void add_thread(const Thread& own, const Thread& twin) {
    for (const auto clock : {&Thread::current, &Thread::acquirable, &Thread::released})
      add_clock(own.*clock, twin.*clock);
    for (const auto reach : {&Thread::sequenced, &Thread::settled}) add_reach(own.*reach, twin.*reach);
    std::vector<int> runs{0};
    for (const LocationId image : swap_.locations) runs.push_back(image + 1);
    map_.add_coded(field(own.run_location), field(twin.run_location), std::move(runs));
  }

  void add_place(const Place& own, const Place& twin, const std::vector<ValueId>& values) {
    const StoreParts& parts = frame_.store_parts;
    const bool has_sets = frame_.summary_ != Summary::none;
    map_.is_whole = map_.is_whole && own.capacity == twin.capacity && own.is_bare == twin.is_bare && twin.stores != 0 &&
                    (!has_sets || own.capacity == 1 || (values.size() <= kWordBits && std::ranges::min(values) >= 0));
    if (!map_.is_whole) return;
    if (own.is_bare) return map_.add_coded(field(own.stores), field(twin.stores), values);
    map_.add_bits(field(own.newer), field(twin.newer));
    add_reach(own.last_futex, twin.last_futex);
    for (int slot = 0; slot <= own.capacity; ++slot) {
      const Cursor from = frame_.store(own, slot);
      const Cursor to = frame_.store(twin, slot);
      map_.add_coded(field(from + parts.value), field(to + parts.value), values);
      map_.add_bits(field(from + parts.glued), field(to + parts.glued));
      add_clock(from + parts.clock, to + parts.clock);
      for (const Cursor part : {parts.own_fences, parts.before, parts.before_fences}) add_reach(from + part, to + part);
      if (!has_sets || own.capacity == 1) continue;
      map_.add_bits(field(from + parts.is_set), field(to + parts.is_set));
      for (unsigned value = 0; value < values.size(); ++value) {
        for (const Cursor part : {parts.members, parts.open})
          map_.add_bit(field(from + part), value, field(to + part), unsigned(values[value]));
      }
    }
  }

  const Rc11Frame& frame_;
  const Swap& swap_;
  StateMap& map_;
};

void Rc11Frame::add_images(const Swap& swap, StateMap& map) const {
  const auto bits_in = [](const StateMap& some) {
    std::size_t bits = some.bits.size();
    for (const StateMap::Coded& coded : some.coded) bits += std::size_t(std::popcount(coded.from.mask));
    return bits;
  };
  std::size_t expected = bits_in(map);
  for (const Stored& stored : stored_) expected += std::size_t(std::popcount(stored.field.mask));
  Mapper(*this, swap, map).add_all();
  if (map.is_whole && bits_in(map) != expected) throw std::logic_error("a swap leaves out part of the memory");
}

}  // namespace lockcheck::checker
