// A protocol on real threads, with its type taken out, for stress and bench.
#pragma once

#include <array>
#include <lockcheck/native/env.hpp>
#include <lockcheck/protocols/protocol.hpp>
#include <lockcheck/specs/client.hpp>
#include <memory>
#include <utility>

namespace lockcheck::native {

/// One instance of a protocol.
class Instance {
 public:
  using Signal = lockcheck::detail::Signal;

  virtual ~Instance() = default;

  /// Runs a lock's call from the state `start` to its end. A thread that holds the lock several times has each hold in
  /// a slot of its own.
  virtual Signal call(int start, int me, int slot) = 0;
  /// The last reference to the lock is gone.
  virtual void destroy() {}
  /// Runs a program's thread to the end of its next operation.
  virtual Signal operate(int /*me*/) { return Signal::finished; }
  /// Checks the conditions on the final state.
  virtual void finally() {}
  [[nodiscard]] virtual std::vector<std::string> parameter_names() const { return {}; }
};

struct Runnable {
  lockcheck::detail::Outline outline;
  std::function<std::unique_ptr<Instance>(const lockcheck::detail::Cast&, specs::Use, const Env::FailureHandler&)>
      create{};
  std::vector<specs::Way> ways{};  ///< one for each call of the outline; if empty, they follow from that
  std::string missing{};           ///< the symbols that its code lacks, if any; reaching one is a crash
};

namespace detail {

template <class Protocol>
class InstanceOf final : public Instance {
  using State = typename Protocol::State;

 public:
  InstanceOf(const lockcheck::detail::Cast& cast, const Env::FailureHandler& on_failure) : env_(cast, on_failure) {
    for (int thread = 0; thread < cast.threads(); ++thread) threads_[thread].state = State(cast.role(thread).start);
  }

  Signal call(int start, int me, int /*slot*/) override {
    return lockcheck::detail::run_call(env_, protocol_, State(start), me);
  }

  Signal operate(int me) override {
    Thread& thread = threads_[me];
    for (unsigned spins = 0;;) {
      const auto next = lockcheck::detail::step_once(protocol_, thread.state, me, thread.local);
      thread.state = next.state;
      if (next.signal == Signal::spin) {
        env_.relax(spins);
      } else if (next.signal != Signal::go) {
        return next.signal;
      }
    }
  }

  void finally() override {
    if constexpr (requires { protocol_.finally(); }) protocol_.finally();
  }

  [[nodiscard]] std::vector<std::string> parameter_names() const override { return env_.parameter_names(); }

 private:
  struct alignas(kCacheLine) Thread {
    State state{};
    typename lockcheck::detail::LocalOf<Protocol>::Type local{};
  };

  Env env_;
  Protocol protocol_{env_};
  std::array<Thread, kMaxThreads> threads_{};
};

}  // namespace detail

template <template <class> class Protocol>
Runnable runnable() {
  return {lockcheck::detail::outline_of<Protocol<Env>>(),
          [](const lockcheck::detail::Cast& cast, specs::Use /*use*/,
             const Env::FailureHandler& on_failure) -> std::unique_ptr<Instance> {
            return std::make_unique<detail::InstanceOf<Protocol<Env>>>(cast, on_failure);
          }};
}

}  // namespace lockcheck::native
