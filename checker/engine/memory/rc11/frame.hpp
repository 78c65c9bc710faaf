// The memory half of a state under `c++`, unpacked: an array with one word for each value and flag, and usually
// one for each view.
//
// A view has a few bits for each location. Bit p - 1 is set if the view covers store p; the oldest, store 0, needs
// none. A view that covers a store also covers the earlier ones, so joining two views is an OR.
#pragma once

#include <array>
#include <lockcheck/checker/engine/machine/usage.hpp>
#include <lockcheck/checker/engine/memory/rc11/rc11.hpp>

namespace lockcheck::checker {

/// The index of a word in the array, or of the first of several.
using Cursor = std::uint32_t;

struct Rc11Frame {
  /// A reach is two views. The first has the places in mo from which a seq_cst access would have a psc path to here.
  /// The second has those from which an access would give such a path to a seq_cst fence that happens before it.
  [[nodiscard]] Cursor reach_words() const { return 2 * view_words; }

  /// A clock is what happens-before carries. These are its parts, as offsets. The view comes first.
  struct ClockParts {
    Cursor tokens = 0;      ///< the accesses that happen before
    Cursor carried = 0;     ///< reach of the seq_cst events with sb≠loc;hb? to here
    Cursor fences = 0;      ///< reach of the seq_cst fences that happen before
    Cursor into_fence = 0;  ///< the reach that a seq_cst fence would have here
    Cursor words = 0;
  };

  struct Thread {
    Cursor current = 0;
    Cursor acquirable = 0;  ///< what an acquire fence would make current
    Cursor released = 0;    ///< what was current at the last release fence
    Cursor sequenced = 0;   ///< reach of its last seq_cst event
    Cursor settled = 0;     ///< `carried`, as it was before the present run of accesses to one location
    Cursor run_location = 0;
  };

  /// A store's parts, as offsets. One more slot than there are stores holds the `before` parts for the next.
  struct StoreParts {
    Cursor value = 0;
    Cursor glued = 1;
    Cursor clock = 2;
    Cursor is_set = 0;         ///< this and the next two exist only with a summary
    Cursor members = 0;        ///< the values in a set; see member_bit
    Cursor open = 0;           ///< those of them after which a store may still be placed
    Cursor own_fences = 0;     ///< reach of the fences that happen before it
    Cursor before = 0;         ///< reach of all that has a psc edge to a seq_cst store in this place
    Cursor before_fences = 0;  ///< the fences among that
    Cursor words = 0;
  };

  enum AccessClass : std::uint8_t { kPlainWrite, kPlainRead, kAtomicWrite, kAtomicRead, kAccessClasses };

  /// The tokens of one location, or of one critical section. They share one word of the clocks.
  struct Tokens {
    Cursor word = 0;
    std::array<Word, kAccessClasses> all{};
    std::array<std::array<Word, kMostThreads>, kAccessClasses> of_thread{};

    [[nodiscard]] Word conflicting_with(bool is_plain, bool writes) const {
      return all[kPlainWrite] | (writes ? all[kPlainRead] : 0) | (is_plain ? all[kAtomicWrite] : 0) |
             (is_plain && writes ? all[kAtomicRead] : 0);
    }
  };

  struct Place {
    int capacity = 1;
    bool needs_history = false;  ///< if not, one store is all that any thread can read
    ThreadSet laggards = 0;      ///< the threads that may use an old store
    ThreadSet readers = 0;
    bool ends_at_seq_cst = false;  ///< no access can go before its last seq_cst store
    bool is_modified = false;      ///< some read-modify-write writes it
    Word all_members = 0;          ///< the set of all its values; see member_bit
    bool always_glued = false;     ///< only read-modify-writes write it
    bool is_bare = false;          ///< it is plain and keeps one store, which has only a value
    bool is_start_gate = false;    ///< it starts and joins a thread
    bool stores_may_lag = false;   ///< a store may be placed before an existing one
    Cursor word = 0;               ///< of a view, in which it has the bits `mask`
    unsigned shift = 0;
    Word mask = 0;
    int actor = 0;
    Cursor newer = 0;  ///< holds the number of stores, less one
    Cursor stores = 0;
    Cursor same_location = 0;  ///< offset in a clock: reach of what has hb|loc to here; 0 if none is kept
    Cursor last_futex = 0;     ///< reach of the last futex call's fence
    Tokens tokens;

    [[nodiscard]] Word covering(int position) const { return (low_bits(position) << shift) & mask; }
    [[nodiscard]] Word bit(int position) const { return covering(position) & ~covering(position - 1); }
    [[nodiscard]] int last_covered(const Word* view) const { return std::countr_one((view[word] & mask) >> shift); }
  };

  /// The threads that can still use the stores, if that is known better than by Place; see audience.hpp.
  struct Listeners {
    std::span<ThreadSet> readers{};  ///< by location; empty if the places know best
    std::span<ThreadSet> laggards{};
    ThreadSet present = ~ThreadSet{0};  ///< the threads that may step again
  };

  Rc11Frame(const System& system, Layout& layout, Layers layers);

  void unpack(const Word* state, Word* work) const;
  /// Drops what no thread can use, and writes the rest into the state. Returns whether the bound `stores` has forced it
  /// to drop a store.
  bool pack(Word* work, Word* state, const Listeners& listeners) const;

  [[nodiscard]] int count(const Word* work, const Place& place) const { return int(work[place.newer]) + 1; }
  [[nodiscard]] Cursor store(const Place& place, int position) const {
    return place.stores + position * store_parts.words;
  }
  /// The oldest store that the thread may read.
  [[nodiscard]] int position(const Word* work, int thread, const Place& place) const {
    return place.last_covered(work + threads[thread].current);
  }
  [[nodiscard]] ValueId newest_value(const Word* work, const Place& place) const {
    return ValueId(work[store(place, count(work, place) - 1) + store_parts.value]);
  }
  [[nodiscard]] ValueId latest(const Word* state, LocationId location) const;

  /// Appends the values of the older stores. The location has `domain` values.
  void list_old_values(const Word* state, LocationId location, ValueId domain, std::vector<ValueId>& values) const;

  /// Makes room for a store, and renumbers the later ones in every view.
  void insert(Word* work, const Place& place, int position) const;
  void forget_oldest(Word* work, const Place& place) const { remove(work, place, 0); }
  /// Whether a store may be placed just after this one, which must not be a set.
  [[nodiscard]] bool has_room_after(const Word* work, const Place& place, int position) const {
    // Where nothing but read-modify-writes write, the flag is not kept.
    return position + 1 == count(work, place) ||
           (!place.always_glued && work[store(place, position + 1) + store_parts.glued] == 0);
  }

  // Sets of stores, for a summary: sets.cpp.

  /// Values share a bit if there are more than fit in a word, which only makes the set larger.
  static Word member_bit(std::size_t value) { return Word{1} << (value % kWordBits); }
  [[nodiscard]] bool is_set(const Word* work, const Place& place, int position) const {
    return summary_ != Summary::none && !place.is_bare && work[store(place, position) + store_parts.is_set] != 0;
  }
  /// Puts a copy of the set after it, so that a store can go between the two.
  void split(Word* work, const Place& place, int position) const;

  /// Puts an empty set before the initial store, which must be the only one. The caller updates the views.
  void add_past(Word* work, const Place& place) const;

  /// In images.cpp.
  void add_images(const Swap& swap, StateMap& map) const;

  std::size_t words = 0;
  Cursor view_words = 1;
  bool is_sequential = false;  ///< see the layer `race-detector`
  bool tracks_psc = false;
  ClockParts clock_parts;
  StoreParts store_parts;
  std::vector<Thread> threads;
  std::vector<Place> places;
  std::vector<Tokens> sections;
  Cursor token_words = 0;
  Cursor live_tokens = 0;
  Cursor access_reach = 0;  ///< scratch, like the next; each is first among the reaches
  Cursor fence_reach = 0;
  Cursor last_seq_cst = 0;  ///< reach of the last seq_cst event of all; 0 unless they are kept in order
  Cursor notified = 0;      ///< a view: of each location, what its notifiers have seen
  /// What the seq_cst fences have seen. If they come in order and no access is seq_cst, that is all there is to psc.
  Cursor fence_view = 0;
  bool has_fence_view = false;
  std::vector<Cursor> clocks;
  std::vector<Cursor> reaches;

 private:
  struct Stored {
    Cursor cursor;
    Field field;
  };

  class Mapper;

  void remove(Word* work, const Place& place, int position) const;
  [[nodiscard]] ThreadSet laggards_of(const Place& place, const Listeners& listeners) const;
  void level_clocks(Word* work, const Place& place, const Listeners& listeners) const;
  void summarise(Word* work) const;
  [[nodiscard]] Word pinned(const Word* work, Cursor word) const;
  void make_set(Word* work, const Place& place, int position) const;
  void blur_past(Word* work, const Place& place) const;
  void merge_with_next(Word* work, const Place& place, int position) const;
  [[nodiscard]] int capacity_for(const System& system, int places_with_history) const;
  void plan_places(const System& system, const std::vector<Usage>& usages, Layers layers);
  void plan_tokens(const System& system, const std::vector<Usage>& usages);
  void plan_parts(const std::vector<Usage>& usages);
  void add_thread(const Automaton& automaton, std::size_t locations, Layout& layout);
  void add_place(Place& place, const Usage& usage, std::size_t values, Layout& layout);
  Cursor add_word(unsigned bits, Layout& layout);
  Cursor add_view(bool stored, Layout& layout);
  Cursor add_reach(bool stored, Layout& layout);
  Cursor add_clock(bool stored, Layout& layout);

  Summary summary_;
  bool levels_clocks_;
  bool reorders_;  ///< if not, `last_seq_cst` includes the reach of every source, and theirs need not be kept
  bool has_seq_cst_accesses_ = false;
  bool has_seq_cst_fences_ = false;
  bool has_release_fences_ = false;
  std::vector<unsigned> view_bits_{0};  ///< by word
  std::vector<Word> first_bits_{0};     ///< the lowest of each location in a view
  std::vector<unsigned> token_bits_;    ///< by word
  std::vector<Cursor> views_;
  std::vector<Stored> stored_;
  std::vector<Field> fields_;  ///< by cursor
};

}  // namespace lockcheck::checker
