// Reader-writer locks that sleep. All keep exclusion and are free of deadlock, and each starves somebody.
//
// rw-readers-first  the first reader shuts writers out and the last lets them in. Readers can starve a writer.
// rw-writers-first  a waiting writer keeps new readers out. Writers can starve a reader.
// rw-condition      one counter and one condition. Anybody can starve.
//
// Source: Courtois, Heymans and Parnas, Communications of the ACM 14(10), 1971.
#pragma once

#include <array>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

/// Holds a semaphore for a group: the first in takes it, and the last out gives it back.
template <class Env>
class Lightswitch {
 public:
  Lightswitch(Env& env, const std::string& name) : guard_(env, name + ".guard", 1), count_(env, name + ".count") {}

  void join(FifoSemaphore<Env>& held) {
    guard_.acquire();
    if (count_.add(1) == 1) held.acquire();
    guard_.release();
  }

  void leave(FifoSemaphore<Env>& held) {
    guard_.acquire();
    if (count_.add(-1) == 0) held.release();
    guard_.release();
  }

 private:
  FifoSemaphore<Env> guard_;
  Plain<Env, int> count_;
};

template <class Env>
struct RwReadersFirst {
  enum class State { lock, unlock, lock_shared, unlock_shared };
  static constexpr std::array roles{Role<State>{"writer", 1, State::lock},
                                    Role<State>{"reader", 2, State::lock_shared}};

  Env& env;
  FifoSemaphore<Env> room{env, "room", 1};
  Lightswitch<Env> readers{env, "readers"};

  Next<State> step(State state, int /*me*/) {
    switch (state) {
      case State::lock:
        room.acquire();
        return acquired;
      case State::unlock:
        room.release();
        return released;
      case State::lock_shared:
        readers.join(room);
        return acquired;
      case State::unlock_shared:
        break;
    }
    readers.leave(room);
    return released;
  }
};

template <class Env>
struct RwWritersFirst {
  enum class State { lock, unlock, lock_shared, unlock_shared };
  static constexpr std::array roles{Role<State>{"reader", 1, State::lock_shared},
                                    Role<State>{"writer", 2, State::lock}};

  Env& env;
  FifoSemaphore<Env> room{env, "room", 1};
  FifoSemaphore<Env> readers_door{env, "readers_door", 1};
  Lightswitch<Env> readers{env, "readers"};
  Lightswitch<Env> writers{env, "writers"};

  Next<State> step(State state, int /*me*/) {
    switch (state) {
      case State::lock:
        writers.join(readers_door);
        room.acquire();
        return acquired;
      case State::unlock:
        room.release();
        writers.leave(readers_door);
        return released;
      case State::lock_shared:
        readers_door.acquire();
        readers.join(room);
        readers_door.release();
        return acquired;
      case State::unlock_shared:
        break;
    }
    readers.leave(room);
    return released;
  }
};

template <class Env>
struct RwCondition {
  enum class State { lock, await_empty, unlock, lock_shared, await_no_writer, unlock_shared };
  static constexpr std::array roles{Role<State>{"writer", 1, State::lock},
                                    Role<State>{"reader", 2, State::lock_shared}};
  static constexpr int kWriter = -1;

  Env& env;
  Mutex<Env> mutex{env, "mutex"};
  Condition<Env> changed{env, "changed"};
  Plain<Env, int> inside{env, "inside"};

  Next<State> step(State state, int me) {
    if (state == State::await_empty || state == State::await_no_writer) return admit(state, me);
    mutex.lock(me);
    if (state == State::lock) return State::await_empty;
    if (state == State::lock_shared) return State::await_no_writer;
    if (state == State::unlock) {
      inside.store(0);
      changed.broadcast();
    } else if (inside.add(-1) == 0) {
      changed.signal();  // only writers can be waiting
    }
    mutex.unlock(me);
    return released;
  }

  Next<State> admit(State state, int me) {
    const bool writes = state == State::await_empty;
    const int now = inside.load();
    if (now == kWriter || (writes && now != 0)) {
      changed.wait(mutex, me);
      return state;
    }
    inside.store(writes ? kWriter : now + 1);
    mutex.unlock(me);
    return acquired;
  }
};

}  // namespace lockcheck::catalogue
