// An explicit queue: swap oneself into the tail, link to the predecessor, and wait on one's own flag.
//
// mcs               keeps exclusion, first come, first served, with a constant number of remote references.
// mcs-no-wait       flaw: unlock does not wait for a successor that has swapped but not yet linked, which then hangs.
// mcs-relaxed-link  flaw: the waiter's own "blocked" can land after the hand-over and undo it (under c++ only).
//
// Source: Mellor-Crummey and Scott, ACM TOCS 9(1), 1991.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

enum class McsVariant { correct, no_wait, relaxed_link };

template <class Env, McsVariant Variant>
struct BasicMcs {
  enum class State { lock, wait, unlock, await_link };
  static constexpr auto kLinkOrder = Variant == McsVariant::relaxed_link ? relaxed : release;

  struct Node {
    Node(Env& env, const std::string& name) : next(env, name + ".next"), blocked(env, name + ".blocked") {}

    AtomicField<Env, Link> next;
    AtomicField<Env, bool> blocked;
  };

  Env& env;
  Atomic<Env, Link> tail{env, "tail"};
  ArrayOf<Env, Node> node{env, "node", env.threads()};

  Next<State> step(State state, int me) {
    switch (state) {
      case State::lock: {
        node[me].next.store(null, relaxed);
        // The acquire pairs with the compare-and-swap in unlock, and with the predecessor's exchange. The release
        // pairs with the successor's; without it, the `null` above can undo the successor's link.
        const Link predecessor = tail.exchange(me, acq_rel);
        if (predecessor == null) return acquired;
        node[me].blocked.store(true, relaxed);
        node[predecessor].next.store(me, kLinkOrder);  // pairs with the loads of `next` in unlock
        return State::wait;
      }
      case State::wait:
        if (node[me].blocked.load(acquire)) return spin(State::wait);  // pairs with the hand-over
        return acquired;
      case State::unlock: {
        const Link successor = node[me].next.load(acquire);  // pairs with the link
        if (successor != null) return hand_over(successor);
        Link last = me;
        if (tail.compare_exchange_strong(last, null, release, relaxed)) return released;  // pairs with the exchange
        if (Variant == McsVariant::no_wait) return released;
        return State::await_link;
      }
      case State::await_link:
        break;
    }
    const Link successor = node[me].next.load(acquire);  // pairs with the link
    if (successor == null) return spin(State::await_link);
    return hand_over(successor);
  }

  Next<State> hand_over(Link successor) {
    node[successor].blocked.store(false, release);  // pairs with the successor's load of `blocked`
    return released;
  }
};

template <class Env>
using Mcs = BasicMcs<Env, McsVariant::correct>;
template <class Env>
using McsNoWait = BasicMcs<Env, McsVariant::no_wait>;
template <class Env>
using McsRelaxedLink = BasicMcs<Env, McsVariant::relaxed_link>;

}  // namespace lockcheck::catalogue
