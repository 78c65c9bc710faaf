// What `step` returns: the next state, or the end of a call.
#pragma once

#include <cstdint>

namespace lockcheck {

namespace detail {
enum class Signal : std::uint8_t { go, spin, acquired, released, gave_up, finished, done, try_again, rest };

struct Ending {
  Signal signal;
};
}  // namespace detail

template <class State>
struct Next {
  constexpr Next(State next) : signal(detail::Signal::go), state(next) {}
  constexpr Next(detail::Ending ending) : signal(ending.signal), state() {}
  constexpr Next(detail::Signal how, State next) : signal(how), state(next) {}

  detail::Signal signal;
  State state;
};

/// Go to `state` because the thread must wait. Natively this pauses the core, and yields it in the end.
template <class State>
constexpr Next<State> spin(State state) {
  return {detail::Signal::spin, state};
}

// The endings of a lock's calls.
inline constexpr detail::Ending acquired{detail::Signal::acquired};
inline constexpr detail::Ending released{detail::Signal::released};
inline constexpr detail::Ending gave_up{detail::Signal::gave_up};

/// A program's thread has ended its last operation.
inline constexpr detail::Ending finished{detail::Signal::finished};

/// A program's operation has succeeded; the next one starts at `state`.
template <class State>
constexpr Next<State> done(State state) {
  return {detail::Signal::done, state};
}

/// A program's operation has ended without success; the next one starts at `state`.
template <class State>
constexpr Next<State> try_again(State state) {
  return {detail::Signal::try_again, state};
}

/// As `done`, but the thread first rests in the remainder, perhaps for ever.
template <class State>
constexpr Next<State> rest(State state) {
  return {detail::Signal::rest, state};
}

}  // namespace lockcheck
