// What the bounded buffers share: a ring of slots that notices misuse, and each thread's quota of items.
#pragma once

#include <array>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

/// Not synchronised: that is each buffer's own business.
template <class Env>
class Ring {
 public:
  Ring(Env& env, int default_slots)
      : env_(env),
        slots_(env, "slot_full", env.parameter("slots", default_slots, 1, kMaxThreads)),
        in_(env, "in"),
        out_(env, "out"),
        items_(env.parameter("items", 2, 1)) {
    if (env.count("producer") == 0 || env.count("consumer") == 0)
      throw InputError("a buffer needs a producer and a consumer");
  }

  [[nodiscard]] int size() const { return slots_.size(); }
  bool is_full(Site site = Site{}) { return slots_[index(in_, site)].load(site); }
  bool is_empty(Site site = Site{}) { return !slots_[index(out_, site)].load(site); }

  void put(Site site = Site{}) { turn_over(in_, true, "put into a full slot", site); }
  void take(Site site = Site{}) { turn_over(out_, false, "take from an empty slot", site); }

  /// Ends an operation. Each producer puts `items`, and the consumers between them take them all.
  template <class State>
  Next<State> next_item(State again, int me, int& handled) const {
    const bool produces = me < env_.count("producer");
    const int consumers = env_.count("consumer");
    const int quota = produces ? items_ : (items_ * env_.count("producer") + consumers - 1 - env_.rank(me)) / consumers;
    return ++handled < quota ? done(again) : finished;
  }

  /// False for a consumer that has nothing to take, there being fewer items than consumers.
  [[nodiscard]] bool has_work(int me) const {
    return me < env_.count("producer") || env_.rank(me) < items_ * env_.count("producer");
  }

 private:
  int index(Plain<Env, int>& cursor, Site site) { return size() == 1 ? 0 : cursor.load(site); }

  void turn_over(Plain<Env, int>& cursor, bool full, const char* misuse, Site site) {
    const int slot = index(cursor, site);
    env_.check(slots_[slot].load(site) != full, misuse, site);
    slots_[slot].store(full, site);
    if (size() > 1) cursor.store((slot + 1) % size(), site);
  }

  Env& env_;
  PlainArray<Env, bool> slots_;
  Plain<Env, int> in_;
  Plain<Env, int> out_;
  int items_;
};

template <class State>
constexpr auto buffer_roles(int producers, int consumers) {
  return std::array{Role<State>{"producer", producers, State::put}, Role<State>{"consumer", consumers, State::take}};
}

struct ItemsHandled {
  int count = 0;
};

}  // namespace lockcheck::catalogue
