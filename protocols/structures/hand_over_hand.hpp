// A sorted list with a lock on each node. A thread locks the next node before it lets go of the last.
//
// Guarantee: no insertion is lost, the list stays sorted, and there is no deadlock, since all lock in list order.
// Source: Bayer and Schkolnick, Acta Informatica 9(1), 1977; Herlihy and Shavit, The Art of Multiprocessor Programming.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct ListHandOverHand {
  enum class State { start, traverse };
  struct Local {
    int held = 0;
    bool inserted = false;
  };
  static constexpr Traits traits{.threads = 3};

  // Node 0 is the head. Thread t inserts node t + 1, whose key is its number, and then looks it up.
  Env& env;
  ArrayOf<Env, Mutex<Env>> mutex{env, "mutex", env.threads() + 1};
  PlainArray<Env, Link> next{env, "next", env.threads() + 1};

  Next<State> step(State state, int me, Local& my) {
    const int mine = me + 1;
    if (state == State::start) {
      my.held = 0;
      mutex[my.held].lock(me);
      return State::traverse;
    }
    const Link successor = next[my.held].load();
    if (successor != null && successor < mine) {
      mutex[successor].lock(me);
      mutex[my.held].unlock(me);
      my.held = successor;
      return State::traverse;
    }
    env.check((successor == mine) == my.inserted, "a key is found just if it was inserted");
    if (!my.inserted) {
      next[mine].store(successor);
      next[my.held].store(mine);
    }
    mutex[my.held].unlock(me);
    if (my.inserted) return finished;
    my.inserted = true;
    return done(State::start);
  }

  void finally() {
    for (int node = 0; node < env.threads(); ++node)
      env.check(next[node].load() == node + 1, "the list is whole and sorted");
  }
};

}  // namespace lockcheck::catalogue
