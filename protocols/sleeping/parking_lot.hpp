// A lock of two bits, held and parked. Its waiters sleep in a parking lot: a table of queues, which in a real program
// all locks share. Here it has one bucket.
//
// parking-lot               keeps exclusion, and is free of deadlock. A newcomer can pass a sleeper.
// parking-lot-no-recheck    flaw: a waiter parks without a second look at the lock, and so can miss its wake-up.
//
// Source: Pizlo, Locking in WebKit, 2016.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool Rechecks>
struct BasicParkingLot {
  enum class State { lock, park, unlock };
  static constexpr int kHeld = 1;
  static constexpr int kParked = 2;

  struct Sleeper {
    Sleeper(Env& env, const std::string& name) : next(env, name + ".next"), wake_up(env, name + ".wake_up", 0) {}

    Plain<Env, Link> next;
    Semaphore<Env> wake_up;
  };

  Env& env;
  Atomic<Env, int> bits{env, "bits"};
  Mutex<Env> bucket{env, "bucket"};
  Plain<Env, Link> first{env, "first"};
  ArrayOf<Env, Sleeper> sleeper{env, "sleeper", env.threads()};

  // The acquire pairs with the two releases in unlock.
  Next<State> step(State state, int me) {
    switch (state) {
      case State::lock: {
        int seen = bits.load(relaxed);
        const int wanted = seen | ((seen & kHeld) == 0 ? kHeld : kParked);
        if (wanted != seen && !bits.compare_exchange_strong(seen, wanted, acquire, relaxed)) return State::lock;
        return (seen & kHeld) == 0 ? Next<State>(acquired) : State::park;
      }
      case State::park: {
        bucket.lock(me);
        const bool sleeps = !Rechecks || bits.load(relaxed) == (kHeld | kParked);
        if (sleeps) {
          sleeper[me].next.store(first.load());
          first.store(me);
        }
        bucket.unlock(me);
        if (sleeps) sleeper[me].wake_up.acquire();
        return State::lock;
      }
      case State::unlock:
        break;
    }
    int seen = kHeld;
    if (bits.compare_exchange_strong(seen, 0, release, relaxed)) return released;
    bucket.lock(me);
    const Link woken = first.load();
    if (woken != null) first.store(sleeper[woken].next.load());
    bits.store(first.load() == null ? 0 : kParked, release);
    bucket.unlock(me);
    if (woken != null) sleeper[woken].wake_up.release();
    return released;
  }
};

template <class Env>
using ParkingLot = BasicParkingLot<Env, true>;
template <class Env>
using ParkingLotNoRecheck = BasicParkingLot<Env, false>;

}  // namespace lockcheck::catalogue
