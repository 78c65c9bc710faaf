// A kernel's oldest lock: test a flag and set it with interrupts disabled.
//
// interrupts-off                 is right on one processor, where nothing else can then run.
// interrupts-off-two-processors  flaw: the other processor still runs.
//
// Source: Arpaci-Dusseau, Operating Systems: Three Easy Pieces, on locks.
#pragma once

#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, int Processors>
struct BasicInterruptsOff {
  enum class State { lock, unlock };
  static constexpr Traits traits{.scheduler = {.processors = Processors}};

  Env& env;
  Atomic<Env, bool> held{env, "held"};

  Next<State> step(State state, int /*me*/) {
    if (state == State::lock) {
      env.disable_interrupts();
      const bool was_held = held.load();
      if (!was_held) held.store(true);
      env.enable_interrupts();
      return was_held ? spin(State::lock) : acquired;
    }
    held.store(false);
    return released;
  }
};

template <class Env>
using InterruptsOff = BasicInterruptsOff<Env, 1>;
template <class Env>
using InterruptsOffTwoProcessors = BasicInterruptsOff<Env, 2>;

}  // namespace lockcheck::catalogue
