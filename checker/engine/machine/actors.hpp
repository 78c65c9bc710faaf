// An actor is anything to which fairness applies: a thread, the end of a thread's folded spin, or a part of the memory
// that can lag, such as a store buffer.
//
// Weak fairness: an actor that is obliged to step in every state of a cycle must step in it. Strong fairness, as a
// Streett pair: a cycle with a move that lags on an actor must have a step of that actor too.
#pragma once

#include <lockcheck/checker/engine/machine/permutation.hpp>

namespace lockcheck::checker {

/// A set of actors. Each has a number below kCount, and symmetry renames a thread and its spin together.
struct Actors {
  enum Kind : std::uint8_t { threads, spins, memory };
  static constexpr int kCount = 3 * kMostThreads;

  static constexpr Actors numbered(int number) {
    const auto bit = [&](Kind kind) { return number / kMostThreads == kind ? thread_bit(number % kMostThreads) : 0; };
    return {{bit(threads), bit(spins), bit(memory)}};
  }
  static int renamed(int number, const Permutation& renaming) {
    const int thread = number % kMostThreads;
    return number / kMostThreads < memory ? number - thread + renaming[thread] : number;
  }

  [[nodiscard]] constexpr bool any() const { return (bits[threads] | bits[spins] | bits[memory]) != 0; }
  [[nodiscard]] constexpr bool meets(const Actors& other) const { return (*this & other).any(); }
  [[nodiscard]] constexpr bool has(int number) const { return meets(numbered(number)); }
  /// The lowest number; kCount if it is empty.
  [[nodiscard]] constexpr int first() const {
    return bits[threads] != 0 ? std::countr_zero(bits[threads])
           : bits[spins] != 0 ? kMostThreads + std::countr_zero(bits[spins])
                              : 2 * kMostThreads + std::countr_zero(bits[memory]);
  }

  /// See Permutation for `count`.
  [[nodiscard]] Actors image(const Permutation& map, int count = kMostThreads) const {
    return {{map.image(bits[threads], count), map.image(bits[spins], count), bits[memory]}};
  }
  [[nodiscard]] Actors preimage(const Permutation& map, int count = kMostThreads) const {
    return {{map.preimage(bits[threads], count), map.preimage(bits[spins], count), bits[memory]}};
  }

  constexpr Actors operator~() const { return {{~bits[0], ~bits[1], ~bits[2]}}; }
  constexpr Actors operator&(const Actors& other) const {
    return {{bits[0] & other.bits[0], bits[1] & other.bits[1], bits[2] & other.bits[2]}};
  }
  constexpr Actors operator|(const Actors& other) const {
    return {{bits[0] | other.bits[0], bits[1] | other.bits[1], bits[2] | other.bits[2]}};
  }
  constexpr Actors operator-(const Actors& other) const { return *this & ~other; }
  constexpr Actors& operator|=(const Actors& other) { return *this = *this | other; }
  constexpr bool operator==(const Actors& other) const { return !(*this - other).any() && !(other - *this).any(); }

  std::array<Word, 3> bits{};  ///< by kind
};

inline constexpr int kMostMemoryActors = kMostThreads;

constexpr Actors thread_actors(ThreadSet threads) { return {{threads, 0, 0}}; }
constexpr Actors thread_actor(int thread) { return thread_actors(thread_bit(thread)); }
constexpr Actors spin_actor(int thread) { return {{0, thread_bit(thread), 0}}; }
constexpr Actors memory_actor(int number) { return {{0, 0, thread_bit(number)}}; }

}  // namespace lockcheck::checker
