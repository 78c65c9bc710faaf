// The bounded buffer with conditions. docs/bounded-buffer.md walks through these.
//
// buffer-if              flaw: a woken thread does not look again, and the item may be gone.
// buffer-one-condition   looks again. Flaw: a consumer's signal can wake the other consumer, not the producer.
// buffer-broadcast       wakes all, so the right one is among them.
// buffer-two-conditions  wakes just the other side.
// buffer-if-hoare        needs only an `if`, because a Hoare signal hands the monitor over.
// buffer-region          leaves the waiting to a conditional critical region.
//
// Sources: Hoare, Communications of the ACM 17(10), 1974; Lampson and Redell, Communications of the ACM 23(2), 1980;
// Arpaci-Dusseau, Operating Systems: Three Easy Pieces, on condition variables.
#pragma once

#include <lockcheck/protocols/classic/buffer_ring.hpp>

namespace lockcheck::catalogue {

enum class BufferVariant { checks_once, one_condition, broadcast, two_conditions };

template <class Env, BufferVariant Variant>
struct BasicConditionBuffer {
  enum class State { put, await_room, take, await_item };
  using Local = ItemsHandled;
  static constexpr auto roles = buffer_roles<State>(1, 2);
  static constexpr bool kTwoConditions = Variant == BufferVariant::two_conditions;

  Env& env;
  Mutex<Env> mutex{env, "mutex"};
  Condition<Env> not_full{env, kTwoConditions ? "not_full" : "changed"};
  Condition<Env> not_empty{env, "not_empty"};
  Ring<Env> ring{env, kTwoConditions ? 2 : 1};

  Next<State> step(State state, int me, Local& handled) {
    if (!ring.has_work(me)) return finished;
    if (state == State::put || state == State::take) {
      mutex.lock(me);
      return state == State::put ? State::await_room : State::await_item;
    }
    const bool puts = state == State::await_room;
    if (puts ? ring.is_full() : ring.is_empty()) {
      condition_of(puts).wait(mutex, me);
      if (Variant != BufferVariant::checks_once) return state;
    }
    puts ? ring.put() : ring.take();
    Variant == BufferVariant::broadcast ? condition_of(!puts).broadcast() : condition_of(!puts).signal();
    mutex.unlock(me);
    return ring.next_item(puts ? State::put : State::take, me, handled.count);
  }

  Condition<Env>& condition_of(bool producers) { return producers || !kTwoConditions ? not_full : not_empty; }
};

template <class Env>
using BufferIf = BasicConditionBuffer<Env, BufferVariant::checks_once>;
template <class Env>
using BufferOneCondition = BasicConditionBuffer<Env, BufferVariant::one_condition>;
template <class Env>
using BufferBroadcast = BasicConditionBuffer<Env, BufferVariant::broadcast>;
template <class Env>
using BufferTwoConditions = BasicConditionBuffer<Env, BufferVariant::two_conditions>;

template <class Env>
struct BufferIfHoare {
  enum class State { put, take };
  using Local = ItemsHandled;
  static constexpr auto roles = buffer_roles<State>(1, 2);

  Env& env;
  Monitor<Env> monitor{env, "monitor"};
  MonitorCondition<Env> not_full{env, "not_full"};
  MonitorCondition<Env> not_empty{env, "not_empty"};
  Ring<Env> ring{env, 1};

  Next<State> step(State state, int me, Local& handled) {
    if (!ring.has_work(me)) return finished;
    monitor.enter();
    if (state == State::put) {
      if (ring.is_full()) monitor.wait(not_full);
      ring.put();
      monitor.signal(not_empty);
    } else {
      if (ring.is_empty()) monitor.wait(not_empty);
      ring.take();
      monitor.signal(not_full);
    }
    monitor.leave();
    return ring.next_item(state, me, handled.count);
  }
};

template <class Env>
struct BufferRegion {
  enum class State { put, take };
  using Local = ItemsHandled;
  static constexpr auto roles = buffer_roles<State>(1, 2);

  Env& env;
  CriticalRegion<Env> buffer{env, "buffer"};
  Ring<Env> ring{env, 1};

  Next<State> step(State state, int me, Local& handled) {
    if (!ring.has_work(me)) return finished;
    const bool puts = state == State::put;
    const auto is_ready = [&] { return puts ? !ring.is_full() : !ring.is_empty(); };
    buffer.when(me, is_ready, [&] { puts ? ring.put() : ring.take(); });
    return ring.next_item(state, me, handled.count);
  }
};

}  // namespace lockcheck::catalogue
