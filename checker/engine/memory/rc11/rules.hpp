// What one event does to an unpacked state under `c++`. rc11.hpp maps these rules to the paper's.
#pragma once

#include <lockcheck/checker/engine/memory/rc11/frame.hpp>

namespace lockcheck::checker {

class Rc11Rules {
 public:
  static constexpr int kNone = -1;

  struct Access {
    LocationId location;
    Order order;
    int read = kNone;     ///< the position of the store read
    int written = kNone;  ///< the position that the new store takes
    ValueId value = 0;
  };

  Rc11Rules(const Rc11Frame& frame, Word* work, int thread)
      : frame_(frame), work_(work), thread_(thread), own_(frame.threads[thread]) {}

  /// False if it would close a cycle in psc; the work array is then of no use.
  [[nodiscard]] bool access(const Access& access);
  /// `futex` is the word of a futex call. The kernel puts the calls on one word in one order.
  void fence(Order order, LocationId futex = kNowhere);
  void notify(LocationId location) {
    const Place& place = frame_.places[location];
    work_[frame_.notified + place.word] |= work_[own_.current + place.word] & place.mask;
  }
  /// Entering or leaving the critical section.
  void touch_section(Events events);

  [[nodiscard]] Findings races() const { return races_; }

 private:
  using Place = Rc11Frame::Place;

  void begin_event(LocationId location);
  void note_race(const Place& place, const Access& access);
  void read(const Place& place, const Access& access);
  [[nodiscard]] bool order_in_psc(const Place& place, const Access& access);
  void publish(const Place& place, const Access& access);
  [[nodiscard]] bool touch(const Rc11Frame::Tokens& tokens, Rc11Frame::AccessClass kind);

  void join(Cursor into, Cursor from, Cursor words) {
    for (Cursor word = 0; word < words; ++word) work_[into + word] |= work_[from + word];
  }
  void join_clock(Cursor into, Cursor from) { join(into, from, frame_.clock_parts.words); }
  void join_reach(Cursor into, Cursor from) { join(into, from, frame_.reach_words()); }
  /// Orders the event with this reach after the last one that `chain` has seen, and makes it the last.
  void append(Cursor reach, Cursor chain) {
    if (chain == 0) return;
    join_reach(reach, chain);
    join_reach(chain, reach);
  }
  /// The place's word in the first view of a reach, and in the second.
  Word& of_accesses(Cursor reach, const Place& place) { return work_[reach + place.word]; }
  Word& of_fences(Cursor reach, const Place& place) { return work_[reach + frame_.view_words + place.word]; }
  void cover(Cursor reach, const Place& place, int position) {
    of_accesses(reach, place) |= place.covering(position);
    of_fences(reach, place) |= place.covering(position);
  }

  const Rc11Frame& frame_;
  Word* work_;
  int thread_;
  const Rc11Frame::Thread& own_;
  Findings races_ = 0;
};

}  // namespace lockcheck::checker
