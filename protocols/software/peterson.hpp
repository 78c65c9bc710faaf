// Two threads: say that you want the lock, then give the other the turn.
//
// peterson          keeps exclusion, starvation freedom and a bypass of 1.
// peterson-swapped  flaw: with the two stores swapped, both threads can enter.
// peterson-acq-rel  flaw: right under sc, but a load can pass the thread's own release stores, and both enter.
//
// Source: Peterson, Information Processing Letters 12(3), 1981.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

enum class PetersonVariant { correct, swapped, acq_rel };

template <class Env, PetersonVariant Variant>
struct BasicPeterson {
  enum class State { lock, wait, unlock };
  static constexpr Traits traits = two_threads;
  static constexpr auto kStore = Variant == PetersonVariant::acq_rel ? release : seq_cst;
  static constexpr auto kLoad = Variant == PetersonVariant::acq_rel ? acquire : seq_cst;

  Env& env;
  Array<Env, bool> want{env, "want", 2};
  Atomic<Env, int> turn{env, "turn"};

  Next<State> step(State state, int me) {
    const int other = 1 - me;
    switch (state) {
      case State::lock:
        if (Variant == PetersonVariant::swapped) {
          turn.store(other);
          want[me].store(true);
        } else {
          want[me].store(true, kStore);
          turn.store(other, kStore);
        }
        return State::wait;
      case State::wait:
        if (!want[other].load(kLoad)) return acquired;
        if (turn.load(acquire) == me) return acquired;  // pairs with the other's store to `turn`
        return spin(State::wait);
      case State::unlock:
        break;
    }
    want[me].store(false, release);  // pairs with the other's load of `want`
    return released;
  }
};

template <class Env>
using Peterson = BasicPeterson<Env, PetersonVariant::correct>;
template <class Env>
using PetersonSwapped = BasicPeterson<Env, PetersonVariant::swapped>;
template <class Env>
using PetersonAcqRel = BasicPeterson<Env, PetersonVariant::acq_rel>;

}  // namespace lockcheck::catalogue
