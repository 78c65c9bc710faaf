// The bounded buffer with two semaphores, which count its empty and its full slots.
//
// buffer-semaphores-unguarded    flaw: two producers can fill the same slot.
// buffer-semaphores-mutex-first  flaw: a thread sleeps on a semaphore while it holds the mutex.
// buffer-semaphores              takes the mutex second.
//
// Source: Dijkstra, Cooperating Sequential Processes, 1965.
#pragma once

#include <lockcheck/protocols/classic/buffer_ring.hpp>

namespace lockcheck::catalogue {

enum class Guarding { none, mutex_first, mutex_second };

template <class Env, Guarding Guard>
struct BasicSemaphoreBuffer {
  enum class State { put, take };
  using Local = ItemsHandled;
  static constexpr auto roles = buffer_roles<State>(2, 1);

  Env& env;
  Ring<Env> ring{env, 2};
  Semaphore<Env> empty{env, "empty", ring.size()};
  Semaphore<Env> full{env, "full", 0};
  Mutex<Env> mutex{env, "mutex"};

  Next<State> step(State state, int me, Local& handled) {
    if (!ring.has_work(me)) return finished;
    const bool puts = state == State::put;
    if (Guard == Guarding::mutex_first) mutex.lock(me);
    (puts ? empty : full).acquire();
    if (Guard == Guarding::mutex_second) mutex.lock(me);
    puts ? ring.put() : ring.take();
    if (Guard != Guarding::none) mutex.unlock(me);
    (puts ? full : empty).release();
    return ring.next_item(state, me, handled.count);
  }
};

template <class Env>
using BufferSemaphoresUnguarded = BasicSemaphoreBuffer<Env, Guarding::none>;
template <class Env>
using BufferSemaphoresMutexFirst = BasicSemaphoreBuffer<Env, Guarding::mutex_first>;
template <class Env>
using BufferSemaphores = BasicSemaphoreBuffer<Env, Guarding::mutex_second>;

}  // namespace lockcheck::catalogue
