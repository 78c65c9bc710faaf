// Summarising old stores, so that a search under `c++` covers runs of any length.
//
// A slot in a location's list may hold a set, which stands for a stretch of stores, perhaps an empty one. A load from
// it may take any member, and stays at the set. A store into it splits it. Wherever a set is less exact than its
// stores, it errs towards knowing less: its clock is the meet of theirs, and a view that ended inside it ends at its
// start. To know less is to be allowed more, so each run of the exact model is a run here, with the same steps and
// races.
//
// The last store is never in a set, so a step uses an old store here just when it does there, and fairness carries
// over.
#include <algorithm>
#include <lockcheck/checker/engine/memory/rc11/frame.hpp>
#include <utility>

namespace lockcheck::checker {

/// Returns the number of slots for each location. With a summary any number is sound; these fit the stores that
/// `pinned` finds in the usual locks.
int Rc11Frame::capacity_for(const System& system, int places_with_history) const {
  if (summary_ == Summary::none) return system.shape->bounds[kStoresBound].limit;
  const int threads = int(system.threads.size());
  const int wanted = 3 + (summary_ == Summary::rough ? 0 : summary_ == Summary::fine ? 2 * threads : threads);
  return std::clamp(int(kWordBits) / std::max(places_with_history, 1) - 1, 3, wanted);
}

/// The stores at which some view that matters ends, as the bits of one word of a view.
Word Rc11Frame::pinned(const Word* work, Cursor word) const {
  Word ends = 0;
  const auto add = [&](Cursor view) { ends |= work[view + word] & ~((work[view + word] & ~first_bits_[word]) >> 1U); };
  if (summary_ == Summary::fine) {
    std::ranges::for_each(views_, add);
    return ends;
  }
  for (const Thread& thread : threads) {
    for (const Cursor clock : {thread.current, thread.acquirable, thread.released}) add(clock);
  }
  for (const Place& place : places) {
    if (place.stores != 0 && !place.is_bare) add(store(place, count(work, place) - 1) + store_parts.clock);
  }
  add(notified);
  add(fence_view);
  return ends;
}

void Rc11Frame::make_set(Word* work, const Place& place, int position) const {
  if (is_set(work, place, position)) return;
  Word* const slot = work + store(place, position);
  slot[store_parts.is_set] = 1;
  slot[store_parts.members] = member_bit(std::exchange(slot[store_parts.value], 0));
  slot[store_parts.open] = has_room_after(work, place, position) ? slot[store_parts.members] : 0;
  work[store(place, position + 1) + store_parts.glued] = 0;  // `open` says that now
}

void Rc11Frame::merge_with_next(Word* work, const Place& place, int position) const {
  make_set(work, place, position);
  make_set(work, place, position + 1);
  Word* const first = work + store(place, position);
  const Word* const second = first + store_parts.words;
  const auto meet = [&](Cursor from, Cursor size) {
    for (Cursor word = from; second[store_parts.members] != 0 && word < from + size; ++word)
      first[word] = first[store_parts.members] == 0 ? second[word] : first[word] & second[word];
  };
  meet(store_parts.clock, clock_parts.words);
  if (tracks_psc) meet(store_parts.own_fences, reach_words());  // the `before` parts only grow along the list
  first[store_parts.members] |= second[store_parts.members];
  first[store_parts.open] |= second[store_parts.open];
  remove(work, place, position + 1);
}

void Rc11Frame::split(Word* work, const Place& place, int position) const {
  insert(work, place, position + 1);
  Word* const copy = work + store(place, position + 1);
  std::copy_n(work + store(place, position), store_parts.words, copy);
  copy[store_parts.glued] = 0;
}

void Rc11Frame::add_past(Word* work, const Place& place) const {
  ++work[place.newer];
  work[store(place, 0) + store_parts.is_set] = 1;
}

/// The members of the oldest set would record past rounds and multiply the states, so it gets every value. Its `open`
/// gaps stay exact only if a read-modify-write writes the location.
void Rc11Frame::blur_past(Word* work, const Place& place) const {
  if (!is_set(work, place, 0)) return;
  Word* const past = work + store(place, 0);
  std::fill_n(past + store_parts.clock, clock_parts.words, 0);
  if (tracks_psc) std::fill_n(past + store_parts.own_fences, reach_words(), 0);
  past[store_parts.members] = place.all_members;
  if (!place.is_modified) past[store_parts.open] = place.all_members;
}

void Rc11Frame::summarise(Word* work) const {
  Word ends = 0;
  for (const Place& place : places) {
    if (place.mask == 0) continue;
    if (place.shift == 0) ends = pinned(work, place.word);
    // From the newest down, so that the positions still to come stay as they were.
    for (int second = count(work, place) - 2; second > 0; --second) {
      const bool keeps_first = summary_ == Summary::fine && !is_set(work, place, second - 1) &&
                               (second == 1 || (ends & place.bit(second - 1)) != 0);
      if ((ends & place.bit(second)) == 0 && !keeps_first) merge_with_next(work, place, second - 1);
    }
    while (count(work, place) > place.capacity) merge_with_next(work, place, 0);
    if (summary_ == Summary::rough) blur_past(work, place);
  }
}

}  // namespace lockcheck::checker
