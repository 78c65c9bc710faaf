// An implicit queue: swap a node into the tail, and wait on the one that was there. Unlock takes that one over.
//
// Guarantee: exclusion, first come, first served, with a constant number of remote references.
// Source: Craig, technical report, University of Washington, 1993; Magnusson, Landin and Hagersten, IPPS 1994.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct Clh {
  enum class State { lock, wait, unlock };
  struct Nodes {
    int mine;
    int predecessor;
  };

  Env& env;
  Array<Env, bool> busy{env, "busy", env.threads() + 1};
  Atomic<Env, int> tail{env, "tail", env.threads()};
  PerThread<Env, Nodes> nodes{env, [](int me) { return Nodes{me, 0}; }};

  Next<State> step(State state, int me) {
    Nodes& node = nodes[me];
    switch (state) {
      case State::lock:
        busy[node.mine].store(true, relaxed);
        // Pairs with the neighbours' exchanges. Without it, a successor can read the node's `false` of last time.
        node.predecessor = tail.exchange(node.mine, acq_rel);
        return State::wait;
      case State::wait:
        if (busy[node.predecessor].load(acquire)) return spin(State::wait);  // pairs with the store in unlock
        return acquired;
      case State::unlock:
        break;
    }
    busy[node.mine].store(false, release);  // pairs with the successor's load
    node = {node.predecessor, 0};
    return released;
  }
};

}  // namespace lockcheck::catalogue
