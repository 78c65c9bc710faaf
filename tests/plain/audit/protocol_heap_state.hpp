// expect --memory sc --property mutual-exclusion: refused "or what one points to"
// Broken: after three failures a thread enters without the lock. The count is kept on the heap, in a vector, so
// the file should be refused or found violated.
#include <lockcheck/protocols/protocol.hpp>
#include <vector>

using namespace lockcheck;

template <class Env>
struct Impatient {
  enum class State { lock, unlock };

  Env& env;
  Atomic<Env, bool> held{env, "held", false};
  std::vector<int> failures = std::vector<int>(16);

  Next<State> step(State state, int me) {
    if (state == State::unlock) {
      held.store(false);
      return released;
    }
    if (held.exchange(true) && ++failures[me] <= 3) return spin(State::lock);
    failures[me] = 0;
    return acquired;
  }
};
