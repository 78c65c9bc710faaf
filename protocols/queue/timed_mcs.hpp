// An MCS lock whose waiters may time out. Such a waiter leaves its node in the queue, marked as abandoned. It may come
// back to its place, unless an unlock has passed over the node by then.
//
// mcs-timed             keeps exclusion, and no call starves. But a thread that comes back may be overtaken without
// bound. mcs-timed-lost-grant  flaw: a waiter that times out does not look whether it has just been given the lock.
//
// Source: Chabbi, Amer, Wen and Liu, An Efficient Abortable-locking Protocol for Multi-level NUMA Systems, PPoPP 2017.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool LooksForGrant>
struct BasicTimedMcs {
  enum class State { lock, try_lock, come_back, join, wait, unlock, pass_on, await_link };
  enum class Status { free, waiting, granted, abandoned };

  struct Node {
    Node(Env& env, const std::string& name) : next(env, name + ".next"), status(env, name + ".status") {}

    AtomicField<Env, Link> next;
    AtomicField<Env, Status> status;
  };

  struct Local {
    int is_timed = 0;
    int at = 0;      ///< the node whose successor is to get the lock
    int passed = 0;  ///< the abandoned nodes that this unlock has taken out of the queue, one bit each
  };

  Env& env;
  Atomic<Env, Link> tail{env, "tail"};
  ArrayOf<Env, Node> node{env, "node", env.threads()};

  Next<State> step(State state, int me, Local& local) {
    switch (state) {
      case State::lock:
      case State::try_lock:
        local.is_timed = state == State::try_lock ? 1 : 0;
        return State::come_back;
      case State::come_back: {
        Status seen = Status::abandoned;
        if (node[me].status.compare_exchange_strong(seen, Status::waiting)) return State::wait;
        if (seen != Status::granted) return State::join;
        return times_out(local) ? gave_up : spin(State::come_back);  // an unlock is still using the node
      }
      case State::join: {
        node[me].next.store(null);
        node[me].status.store(Status::waiting);
        const Link predecessor = tail.exchange(me);
        if (predecessor == null) return acquired;
        node[predecessor].next.store(me);
        return State::wait;
      }
      case State::wait:
        if (node[me].status.load() == Status::granted) return acquired;
        return times_out(local) && abandon(me) ? gave_up : spin(State::wait);
      case State::unlock:
        node[me].status.store(Status::free);
        local.at = me;
        return State::pass_on;
      case State::pass_on: {
        Link last = local.at;
        return tail.compare_exchange_strong(last, null) ? free_passed(local) : State::await_link;
      }
      case State::await_link:
        break;
    }
    const Link successor = node[local.at].next.load();
    if (successor == null) return spin(State::await_link);
    if (node[successor].status.exchange(Status::granted) == Status::waiting) return free_passed(local);
    local.at = successor;
    local.passed |= 1 << local.at;
    return State::pass_on;
  }

  bool times_out(const Local& local) { return local.is_timed != 0 && env.choose(2) == 1; }

  bool abandon(int me) {
    Status seen = Status::waiting;
    if (LooksForGrant) return node[me].status.compare_exchange_strong(seen, Status::abandoned);
    node[me].status.store(Status::abandoned);
    return true;
  }

  // Only at the end, or their threads could queue again and again, and keep this unlock going for ever.
  Next<State> free_passed(const Local& local) {
    for (int thread = 0; thread < env.threads(); ++thread) {
      if ((local.passed >> thread & 1) != 0) node[thread].status.store(Status::free);
    }
    return released;
  }
};

template <class Env>
using TimedMcs = BasicTimedMcs<Env, true>;
template <class Env>
using TimedMcsLostGrant = BasicTimedMcs<Env, false>;

}  // namespace lockcheck::catalogue
