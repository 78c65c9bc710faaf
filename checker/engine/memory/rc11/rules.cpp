// From the paper, with Esc the seq_cst accesses and fences, and Fsc the fences alone:
//
//   scb = sb ∪ sb≠loc;hb;sb≠loc ∪ hb|loc ∪ mo ∪ rb
//   psc = ([Esc] ∪ [Fsc];hb?); scb; ([Esc] ∪ hb?;[Fsc])  ∪  [Fsc]; (hb ∪ hb;eco;hb); [Fsc]
//
// An edge into a new event comes from the past, and the event's reach is the union of its sources' reaches. An edge
// out of it into the past arises only when it takes a place before an existing store.
#include <algorithm>
#include <lockcheck/checker/engine/memory/rc11/rules.hpp>

namespace lockcheck::checker {

void Rc11Rules::begin_event(LocationId location) {
  if (!frame_.tracks_psc) return;
  const Cursor carried = own_.current + frame_.clock_parts.carried;
  join_reach(own_.current + frame_.clock_parts.into_fence, own_.sequenced);
  const auto run = Word(location) + 1;
  if (location != kNowhere && work_[own_.run_location] == run) return;
  work_[own_.run_location] = run;
  join_reach(carried, own_.sequenced);
  join_reach(own_.settled, carried);
}

bool Rc11Rules::access(const Access& access) {
  const Place& place = frame_.places[access.location];
  const bool writes = access.written != kNone;
  // A fence in this very step may have moved the view on.
  if (frame_.has_fence_view && std::max(access.read, access.written - 1) < frame_.position(work_, thread_, place))
    return false;
  begin_event(access.location);
  // Without a race, happens-before orders all that conflicts here, so such an access adds nothing to psc.
  if (place.is_bare) {
    if (writes) work_[place.stores + frame_.store_parts.value] = Word(access.value);
    return note_race(place, access), true;
  }
  if (writes && frame_.is_set(work_, place, access.written - 1)) frame_.split(work_, place, access.written - 1);
  if (writes) frame_.insert(work_, place, access.written);
  if (frame_.tracks_psc && access.order == Order::seq_cst) {
    // A fence that this very access synchronises with is not yet among its sources.
    for (const Cursor source : {own_.sequenced, own_.settled, own_.current + frame_.clock_parts.fences}) {
      join_reach(frame_.access_reach, source);
    }
  }
  if (access.read != kNone) read(place, access);
  work_[own_.current + place.word] |= place.covering(std::max(access.read, access.written));
  if (frame_.tracks_psc && !order_in_psc(place, access)) return false;
  note_race(place, access);
  if (writes) publish(place, access);
  for (int older = writes && place.ends_at_seq_cst && access.order == Order::seq_cst ? access.written : 0; older > 0;
       --older) {
    frame_.forget_oldest(work_, place);
  }
  // Any later access of the program is to another location. Saying so now leaves no trace of the order of two joins.
  if (place.is_start_gate) begin_event(kNowhere);
  join_clock(own_.acquirable, own_.current);  // it changes nothing, but makes equal states look equal
  return true;
}

void Rc11Rules::note_race(const Place& place, const Access& access) {
  const bool writes = access.written != kNone;
  const auto kind = access.order == Order::plain ? (writes ? Rc11Frame::kPlainWrite : Rc11Frame::kPlainRead)
                                                 : (writes ? Rc11Frame::kAtomicWrite : Rc11Frame::kAtomicRead);
  if (!touch(place.tokens, kind)) races_ |= finding::kRace | finding::kVariableRace;
}

void Rc11Rules::read(const Place& place, const Access& access) {
  const Rc11Frame::StoreParts& parts = frame_.store_parts;
  const Cursor store = frame_.store(place, access.read);
  if (access.order != Order::plain)
    join_clock(acquires(access.order) ? own_.current : own_.acquirable, store + parts.clock);
  if (!frame_.tracks_psc) return;
  const Cursor into_fence = own_.current + frame_.clock_parts.into_fence;  // by hb;eco;hb
  join_reach(into_fence, store + parts.before_fences);
  join_reach(into_fence, store + parts.own_fences);
  of_fences(into_fence, place) |= place.covering(access.read);
}

bool Rc11Rules::order_in_psc(const Place& place, const Access& access) {
  const Rc11Frame::StoreParts& parts = frame_.store_parts;
  const Cursor own = frame_.access_reach;  // stays empty unless the access is seq_cst
  const Cursor fences = frame_.fence_reach;
  const Cursor into_fence = own_.current + frame_.clock_parts.into_fence;
  const Cursor same_location = own_.current + place.same_location;
  const bool is_seq_cst = access.order == Order::seq_cst;
  join_reach(fences, own_.current + frame_.clock_parts.fences);
  if (place.same_location != 0) join_reach(into_fence, same_location);
  if (is_seq_cst) join_reach(own, same_location);
  if (access.written != kNone) {
    const Cursor store = frame_.store(place, access.written);
    join_reach(into_fence, store + parts.before);
    join_reach(into_fence, store + parts.before_fences);
    cover(into_fence, place, access.written);
    join_reach(store + parts.own_fences, fences);
    if (is_seq_cst) {
      join_reach(own, store + parts.before);
      cover(own, place, access.written);
    }
  }
  if (is_seq_cst) append(own, frame_.last_seq_cst);

  const int later = std::max(access.read, access.written) + 1;
  const int count = frame_.count(work_, place);
  if (later < count) {
    const Word bit = place.bit(later);
    if (((of_accesses(own, place) | of_fences(fences, place)) & bit) != 0) return false;
    for (const Cursor reach : frame_.reaches) {
      if ((of_fences(reach, place) & bit) != 0) join_reach(reach, fences);
      if ((of_accesses(reach, place) & bit) != 0) join_reach(reach, own);
    }
  }
  for (int position = later; position <= count; ++position) {
    const Cursor store = frame_.store(place, position);
    join_reach(store + parts.before, own);
    join_reach(store + parts.before, fences);
    join_reach(store + parts.before_fences, fences);
  }
  join_reach(own_.sequenced, own);
  if (place.same_location != 0) {
    join_reach(same_location, own);
    join_reach(same_location, fences);
  }
  return true;
}

void Rc11Rules::publish(const Place& place, const Access& access) {
  const Rc11Frame::StoreParts& parts = frame_.store_parts;
  const Cursor store = frame_.store(place, access.written);
  work_[store + parts.value] = Word(access.value);
  if (access.order == Order::plain) return;
  join_clock(store + parts.clock, releases(access.order) ? own_.current : own_.released);
  if (access.read != kNone) {
    work_[store + parts.glued] = 1;
    join_clock(store + parts.clock, frame_.store(place, access.read) + parts.clock);
  }
}

void Rc11Rules::fence(Order order, LocationId futex) {
  begin_event(kNowhere);
  if (acquires(order)) join_clock(own_.current, own_.acquirable);
  if (order == Order::seq_cst && frame_.tracks_psc) {
    const Cursor reach = own_.current + frame_.clock_parts.into_fence;
    append(reach, frame_.last_seq_cst);
    if (futex != kNowhere) append(reach, frame_.places[futex].last_futex);
    join_reach(own_.current + frame_.clock_parts.fences, reach);
    join_reach(own_.sequenced, reach);
  }
  if (order == Order::seq_cst && frame_.has_fence_view) {
    join(own_.current, frame_.fence_view, frame_.view_words);
    join(frame_.fence_view, own_.current, frame_.view_words);
  }
  if (releases(order)) join_clock(own_.released, own_.current);
  join_clock(own_.acquirable, own_.current);
}

void Rc11Rules::touch_section(Events events) {
  if (!touch(frame_.sections[events.section],
             events.has(Event::shared) ? Rc11Frame::kPlainRead : Rc11Frame::kPlainWrite))
    races_ |= finding::kRace;
}

/// False if an earlier access that conflicts with this one does not happen before it.
bool Rc11Rules::touch(const Rc11Frame::Tokens& tokens, Rc11Frame::AccessClass kind) {
  const Word token = tokens.of_thread[kind][thread_];
  if (token == 0) return true;
  const Word conflicting = tokens.conflicting_with(kind == Rc11Frame::kPlainWrite || kind == Rc11Frame::kPlainRead,
                                                   kind == Rc11Frame::kPlainWrite || kind == Rc11Frame::kAtomicWrite);
  const Cursor word = frame_.clock_parts.tokens + tokens.word;
  Word& live = work_[frame_.live_tokens + tokens.word];
  const bool ordered = (live & conflicting & ~work_[own_.current + word]) == 0;
  // A plain write replaces the tokens of the accesses before it: whatever races with one of those races with it too.
  live = (kind == Rc11Frame::kPlainWrite ? live & ~conflicting : live) | token;
  for (const Cursor clock : frame_.clocks) work_[clock + word] &= ~token;
  work_[own_.current + word] |= token;
  return ordered;
}

}  // namespace lockcheck::checker
