// Linked lists with one lock each. Every thread inserts its own key, if it can allocate a node, and then looks it up.
//
// list-one-lock      finds just the keys that were inserted.
// list-early-return  flaw: the path on which allocation fails forgets to unlock.
// hash-table         has such a list, and a lock, for each bucket.
//
// Source: Arpaci-Dusseau, Operating Systems: Three Easy Pieces, on lock-based data structures.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, int Buckets, bool ForgetsToUnlock>
struct BasicLockedLists {
  enum class State { start, look_up, traverse };
  struct Local {
    Link cursor;
    bool inserted = false;
  };
  static constexpr Traits traits{.threads = ForgetsToUnlock ? 2 : 3};

  // Thread t's key is t, and so is the number of its node.
  Env& env;
  ArrayOf<Env, Mutex<Env>> mutex{env, "mutex", Buckets};
  PlainArray<Env, Link> head{env, "head", Buckets};
  PlainArray<Env, Link> next{env, "next", env.threads()};

  Next<State> step(State state, int me, Local& my) {
    const int bucket = me % Buckets;
    switch (state) {
      case State::start:
        mutex[bucket].lock(me);
        my.inserted = env.choose(2) == 1;
        if (my.inserted) {
          next[me].store(head[bucket].load());
          head[bucket].store(me);
        } else if (ForgetsToUnlock) {
          return finished;
        }
        mutex[bucket].unlock(me);
        return done(State::look_up);
      case State::look_up:
        mutex[bucket].lock(me);
        my.cursor = head[bucket].load();
        return State::traverse;
      case State::traverse:
        break;
    }
    if (my.cursor != null && my.cursor != me) {
      my.cursor = next[my.cursor].load();
      return State::traverse;
    }
    mutex[bucket].unlock(me);
    env.check((my.cursor == me) == my.inserted, "a key is found just if it was inserted");
    return finished;
  }
};

template <class Env>
using ListOneLock = BasicLockedLists<Env, 1, false>;
template <class Env>
using ListEarlyReturn = BasicLockedLists<Env, 1, true>;
template <class Env>
using HashTable = BasicLockedLists<Env, 2, false>;

}  // namespace lockcheck::catalogue
