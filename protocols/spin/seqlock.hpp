// A sequence lock. A writer makes the sequence odd while it writes. A reader takes no lock: it notes the sequence,
// reads, and tries again if the sequence has changed.
//
// seqlock          no torn read passes validation. The sequence has no end, so the checker stops at a bound.
// seqlock-no-wait  flaw: a read may begin during a write, and is accepted if that write is still under way.
//
// Source: Boehm, Can Seqlocks Get Along with Programming Language Memory Models?, MSPC 2012.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool WaitsForWriter>
struct BasicSeqlock {
  enum class State { lock, unlock, read_begin, read_validate };

  Env& env;
  Atomic<Env, unsigned> sequence{env, "sequence"};
  PerThread<Env, unsigned> noted{env};

  Next<State> step(State state, int me) {
    switch (state) {
      case State::lock: {
        unsigned seen = sequence.load(relaxed);
        if (seen % 2 != 0 || !sequence.compare_exchange_strong(seen, seen + 1, acquire, relaxed))
          return spin(State::lock);
        env.fence(release);  // pairs with the reader's fence: who sees a new word also sees the odd sequence
        noted[me] = seen;
        return acquired;
      }
      case State::unlock:
        sequence.store(noted[me] + 2, release);  // pairs with the acquires of the sequence
        noted[me] = 0;
        return released;
      case State::read_begin: {
        const unsigned seen = sequence.load(acquire);
        if (WaitsForWriter && seen % 2 != 0) return spin(State::read_begin);
        noted[me] = seen;
        return acquired;
      }
      case State::read_validate:
        break;
    }
    env.fence(acquire);
    const bool is_valid = sequence.load(relaxed) == noted[me];
    noted[me] = 0;
    return is_valid ? released : gave_up;
  }
};

template <class Env>
using Seqlock = BasicSeqlock<Env, true>;
template <class Env>
using SeqlockNoWait = BasicSeqlock<Env, false>;

}  // namespace lockcheck::catalogue
