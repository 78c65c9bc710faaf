// Running a protocol's calls to their end, which lets one protocol be a part of another.
#pragma once

#include <lockcheck/protocols/vocabulary/access.hpp>
#include <lockcheck/protocols/vocabulary/environment.hpp>
#include <lockcheck/protocols/vocabulary/next.hpp>
#include <string>
#include <type_traits>

namespace lockcheck {
namespace detail {

template <class Protocol>
struct LocalOf {
  struct Type {};
};
template <class Protocol>
requires requires { typename Protocol::Local; }
struct LocalOf<Protocol> {
  using Type = typename Protocol::Local;
  static_assert(std::is_trivially_copyable_v<Type>, "the checker copies Local as bytes");
};

/// Calls `step`, which need not take a Local if the protocol has none.
template <class Protocol, class Local>
auto step_once(Protocol& protocol, typename Protocol::State state, int me, [[maybe_unused]] Local& local) {
  if constexpr (requires { protocol.step(state, me); }) {
    return protocol.step(state, me);
  } else {
    return protocol.step(state, me, local);
  }
}

/// Steps from `start` until the call ends, and returns how it ended.
template <class Env, class Protocol>
Signal run_call(Env& env, Protocol& protocol, typename Protocol::State start, int me, Site site = Site{}) {
  struct Progress {
    typename Protocol::State state;
    Signal signal = Signal::go;
    typename LocalOf<Protocol>::Type local{};
  } progress{start};
  unsigned spins = 0;
  env.repeat(progress, site, [&] {
    const auto next = step_once(protocol, progress.state, me, progress.local);
    progress.state = next.state;
    progress.signal = next.signal;
    if (next.signal == Signal::spin) env.relax(spins);
    return next.signal != Signal::go && next.signal != Signal::spin;
  });
  return progress.signal;
}

}  // namespace detail

/// A lock protocol used inside another protocol. Each call runs to its end, access by access, within one state.
template <class Env, template <class> class Protocol>
class Part {
  using State = typename Protocol<Env>::State;

 public:
  Part(Env& env, const std::string& name) : env_(env), protocol_(build(env, name)) {}

  /// False if the call gave up.
  bool lock(int me, Site site = Site{}) { return enter(State::lock, me, site); }
  bool try_lock(int me, Site site = Site{}) { return enter(State::try_lock, me, site); }
  bool lock_shared(int me, Site site = Site{}) { return enter(State::lock_shared, me, site); }
  bool try_lock_shared(int me, Site site = Site{}) { return enter(State::try_lock_shared, me, site); }
  void unlock(int me, Site site = Site{}) { detail::run_call(env_, protocol_, State::unlock, me, site); }
  void unlock_shared(int me, Site site = Site{}) { detail::run_call(env_, protocol_, State::unlock_shared, me, site); }

 private:
  static Protocol<Env> build(Env& env, const std::string& name) {
    const detail::Environment::Scope scope(env, name);
    return Protocol<Env>{env};
  }

  bool enter(State start, int me, Site site) {
    return detail::run_call(env_, protocol_, start, me, site) == detail::Signal::acquired;
  }

  Env& env_;
  Protocol<Env> protocol_;
};

}  // namespace lockcheck
