// A reader-writer ticket lock in which readers and writers take turns: a writer waits for the readers that came
// before it, and a reader for at most one writer.
//
// Guarantee: exclusion and starvation freedom, with writers served in order.
// Source: Brandenburg and J. Anderson, Real-Time Systems 46(1), 2010.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
struct RwPhaseFair {
  enum class State { lock, await_writers, await_readers, unlock, lock_shared, await_phase, unlock_shared };
  struct Local {
    std::uint8_t awaited = 0;
  };
  static constexpr std::array roles{Role<State>{"writer", 2, State::lock},
                                    Role<State>{"reader", 2, State::lock_shared}};

  // The low bits of `readers_in` say that a writer is present, and tell it from the next one.
  static constexpr std::uint8_t kPresent = 2;
  static constexpr std::uint8_t kWriterBits = 3;

  Env& env;
  // Readers count in the top bits, so that the counts wrap as soon as they can without two meaning the same.
  std::uint8_t one_reader = std::uint8_t(256 / std::bit_ceil(unsigned(env.count("reader")) + 1));
  Atomic<Env, std::uint8_t> readers_in{env, "readers_in"};
  Atomic<Env, std::uint8_t> readers_out{env, "readers_out"};
  Counter<Env> writers_in{env, "writers_in", env.count("writer") < 2 ? 2 : env.count("writer")};
  Counter<Env> writers_out{env, "writers_out", writers_in.modulus()};

  Next<State> step(State state, int /*me*/, Local& my) {
    switch (state) {
      case State::lock:
        my.awaited = std::uint8_t(writers_in.fetch_increment());
        return State::await_writers;
      case State::await_writers:
        if (writers_out.load() != my.awaited) return spin(State::await_writers);
        my.awaited = readers_in.fetch_add(kPresent | (my.awaited & 1));
        return State::await_readers;
      case State::await_readers:
        if (readers_out.load() != my.awaited) return spin(State::await_readers);
        return acquired;
      case State::unlock:
        readers_in.fetch_and(std::uint8_t(~kWriterBits));
        writers_out.fetch_increment();
        return released;
      case State::lock_shared:
        my.awaited = readers_in.fetch_add(one_reader) & kWriterBits;
        return State::await_phase;
      case State::await_phase:
        if (my.awaited != 0 && (readers_in.load() & kWriterBits) == my.awaited) return spin(State::await_phase);
        return acquired;
      case State::unlock_shared:
        break;
    }
    readers_out.fetch_add(one_reader);
    return released;
  }
};

}  // namespace lockcheck::catalogue
