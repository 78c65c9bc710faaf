// A spin lock that its owner may take again. Check it with --use recursive.
//
// recursive              keeps exclusion until the outermost unlock. A thread can starve.
// recursive-early-free   flaw: an inner unlock already frees the lock.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool CountsDown>
struct BasicRecursive {
  enum class State { lock, take, unlock };

  Env& env;
  Atomic<Env, Link> owner{env, "owner"};
  PerThread<Env, int> depth{env};

  Next<State> step(State state, int me) {
    switch (state) {
      case State::lock:
        if (owner.load(relaxed) != me) return State::take;  // only this thread stores its own number
        ++depth[me];
        return acquired;
      case State::take: {
        Link nobody = null;
        if (!owner.compare_exchange_strong(nobody, me, acquire, relaxed)) return spin(State::take);
        ++depth[me];
        return acquired;
      }
      case State::unlock:
        break;
    }
    if (--depth[me] == 0 || !CountsDown) owner.store(null, release);  // pairs with the compare-and-swap
    return released;
  }
};

template <class Env>
using Recursive = BasicRecursive<Env, true>;
template <class Env>
using RecursiveEarlyFree = BasicRecursive<Env, false>;

}  // namespace lockcheck::catalogue
