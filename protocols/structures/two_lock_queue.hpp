// A queue with one lock for its head and one for its tail. A dummy node keeps the two ends apart.
//
// Guarantee: each producer's items come out in order, each once.
// Source: Michael and Scott, PODC 1996.
#pragma once

#include <array>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct TwoLockQueue {
  enum class State { enqueue, dequeue };
  struct Local {
    int enqueued = 0;
  };
  static constexpr std::array roles{Role<State>{"producer", 2, State::enqueue},
                                    Role<State>{"consumer", 2, State::dequeue}};

  // Item i of producer p is node p * items + i, and the dummy comes after them all.
  Env& env;
  int items = env.parameter("items", 2, 1);
  int total = items * env.count("producer");
  Mutex<Env> head_lock{env, "head_lock"};
  Mutex<Env> tail_lock{env, "tail_lock"};
  Plain<Env, int> head{env, "head", total};
  Plain<Env, int> tail{env, "tail", total};
  Array<Env, Link> next{env, "next", total + 1};  // atomic: in an empty queue, both ends use the same one
  PlainArray<Env, int> taken{env, "taken", env.count("producer")};

  Next<State> step(State state, int me, Local& my) {
    if (state == State::dequeue) return dequeue(me);
    const int node = me * items + my.enqueued;
    tail_lock.lock(me);
    next[tail.load()].store(node);
    tail.store(node);
    tail_lock.unlock(me);
    return ++my.enqueued < items ? done(State::enqueue) : finished;
  }

  Next<State> dequeue(int me) {
    head_lock.lock(me);
    const Link node = next[head.load()].load();
    if (node != null) {
      head.store(node);
      env.check(taken[node / items].add(1) == node % items + 1, "a producer's items come out in order");
    }
    const bool drained = node == null && all_taken();
    head_lock.unlock(me);
    if (drained) return finished;
    return node == null ? try_again(State::dequeue) : done(State::dequeue);
  }

  bool all_taken() {
    for (int producer = 0; producer < taken.size(); ++producer) {
      if (taken[producer].load() < items) return false;
    }
    return true;
  }

  void finally() { env.check(all_taken() || env.count("consumer") == 0, "nothing is lost"); }
};

}  // namespace lockcheck::catalogue
