// Two threads wait for 100 and for 10 units of memory. A third frees 50, and the small one, once served, frees 60.
//
// allocator-signal     flaw: the signal can wake the waiter for whom there is not enough.
// allocator-broadcast  wakes both: a covering condition.
//
// Source: Lampson and Redell, Communications of the ACM 23(2), 1980.
#pragma once

#include <array>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool Broadcasts>
struct BasicAllocator {
  enum class State { need_much, need_little, await_units, free_units };
  struct Local {
    int units = 50;
  };
  static constexpr std::array roles{Role<State>{.name = "large", .start = State::need_much, .fixed = true},
                                    Role<State>{.name = "small", .start = State::need_little, .fixed = true},
                                    Role<State>{.name = "freer", .start = State::free_units, .fixed = true}};
  static constexpr int kMuch = 100;
  static constexpr int kLittle = 10;
  static constexpr int kFreedBySmall = 60;

  Env& env;
  Mutex<Env> mutex{env, "mutex"};
  Condition<Env> freed{env, "freed"};
  Plain<Env, int> available{env, "available"};

  Next<State> step(State state, int me, Local& my) {
    if (state == State::await_units) return allocate(me, my);
    mutex.lock(me);
    if (state != State::free_units) {
      my.units = state == State::need_much ? kMuch : kLittle;
      return State::await_units;
    }
    available.add(my.units);
    Broadcasts ? freed.broadcast() : freed.signal();
    mutex.unlock(me);
    return finished;
  }

  Next<State> allocate(int me, Local& my) {
    if (available.load() < my.units) {
      freed.wait(mutex, me);
      return State::await_units;
    }
    available.add(-my.units);
    mutex.unlock(me);
    if (my.units == kMuch) return finished;
    my.units = kFreedBySmall;
    return done(State::free_units);
  }

  void finally() { env.check(available.load() == 0, "every unit is handed out once"); }
};

template <class Env>
using AllocatorSignal = BasicAllocator<Env, false>;
template <class Env>
using AllocatorBroadcast = BasicAllocator<Env, true>;

}  // namespace lockcheck::catalogue
