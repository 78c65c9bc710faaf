// A protocol as a real lock.
//
//   lockcheck::native::Lock<lockcheck::catalogue::Mcs> lock(4);
//   std::lock_guard guard(lock);
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <lockcheck/native/env.hpp>
#include <lockcheck/protocols/protocol.hpp>
#include <optional>
#include <thread>

namespace lockcheck::native {

/// A protocol knows its threads by number. `lock(id)` takes that number from the caller, who must see to it that
/// no two threads use one at a time. `lock()` borrows a free number until `unlock()`, and waits for one if need be,
/// so any number of threads may call it. Use one form or the other on a given lock.
///
/// A protocol with roles is proved only for threads that keep to them. So a call borrows only a number whose role
/// makes that call, and one that is given any other number fails an assertion.
template <template <class> class Protocol>
class Lock {
  using State = typename Protocol<Env>::State;
  using Signal = lockcheck::detail::Signal;

 public:
  /// Throws InputError if the protocol does not take that many threads. The default is the protocol's own.
  explicit Lock(std::optional<int> threads = {})
      : env_(lockcheck::detail::cast_of(lockcheck::detail::outline_of<Protocol<Env>>(), threads)) {}

  [[gnu::always_inline]] void lock(int id) { insist<State::lock>(id); }
  [[gnu::always_inline]] bool try_lock(int id) { return enter<State::try_lock>(id) == Signal::acquired; }
  [[gnu::always_inline]] void unlock(int id) { call<State::unlock>(id); }
  [[gnu::always_inline]] void lock_shared(int id) { insist<State::lock_shared>(id); }
  [[gnu::always_inline]] bool try_lock_shared(int id) { return enter<State::try_lock_shared>(id) == Signal::acquired; }
  [[gnu::always_inline]] void unlock_shared(int id) { call<State::unlock_shared>(id); }

  // The further calls of an upgradeable lock and of a sequence lock always take the number.
  void lock_upgrade(int id) { insist<State::lock_upgrade>(id); }
  bool try_lock_upgrade(int id) { return enter<State::try_lock_upgrade>(id) == Signal::acquired; }
  void unlock_upgrade(int id) { call<State::unlock_upgrade>(id); }
  void unlock_upgrade_and_lock(int id) {
    while (!converts<State::unlock_upgrade_and_lock>(id)) {
    }
  }
  bool try_unlock_upgrade_and_lock(int id) { return converts<State::try_unlock_upgrade_and_lock>(id); }
  bool try_unlock_shared_and_lock(int id) { return converts<State::try_unlock_shared_and_lock>(id); }
  bool try_unlock_shared_and_lock_upgrade(int id) { return converts<State::try_unlock_shared_and_lock_upgrade>(id); }
  void unlock_and_lock_upgrade(int id) { call<State::unlock_and_lock_upgrade>(id); }
  void unlock_and_lock_shared(int id) { call<State::unlock_and_lock_shared>(id); }
  void unlock_upgrade_and_lock_shared(int id) { call<State::unlock_upgrade_and_lock_shared>(id); }
  void read_begin(int id) { insist<State::read_begin>(id); }
  bool read_validate(int id) { return call<State::read_validate>(id) == Signal::released; }

  void lock() { lock(borrow_id(State::lock)); }
  bool try_lock() { return try_with_free_id<State::try_lock>(); }
  void unlock() { leave<State::unlock>(); }
  void lock_shared() { lock_shared(borrow_id(State::lock_shared)); }
  bool try_lock_shared() { return try_with_free_id<State::try_lock_shared>(); }
  void unlock_shared() { leave<State::unlock_shared>(); }

 private:
  struct alignas(kCacheLine) Seat {
    std::atomic<std::thread::id> user{};
  };

  using Local = typename lockcheck::detail::LocalOf<Protocol<Env>>::Type;

  static bool goes_on(Signal signal) { return signal == Signal::go || signal == Signal::spin; }

  // Without contention most calls are one or two steps. Apart from the rest, and with their states constant, those are
  // small enough to be inlined. GCC ignores `flatten` on a function that is `always_inline`, so these are two.
  template <State Start>
  [[gnu::always_inline]] Signal call(int id) {
    Local local{};
    const Next<State> next = first_steps<Start>(id, local);
    return goes_on(next.signal) ? further_steps(next, id, local) : next.signal;
  }

  template <State Start>
  [[gnu::flatten]] Next<State> first_steps(int id, Local& local) {
    const Next<State> next = lockcheck::detail::step_once(protocol_, Start, id, local);
    return next.signal == Signal::go ? lockcheck::detail::step_once(protocol_, next.state, id, local) : next;
  }

  [[gnu::flatten]] Signal further_steps(Next<State> next, int id, Local& local) {
    for (unsigned spins = 0; goes_on(next.signal);
         next = lockcheck::detail::step_once(protocol_, next.state, id, local)) {
      if (next.signal == Signal::spin) env_.relax(spins);
    }
    return next.signal;
  }

  [[nodiscard]] bool may_call([[maybe_unused]] State start, [[maybe_unused]] int id) const {
    if constexpr (requires { Protocol<Env>::roles; }) {
      return id >= 0 && id < env_.threads() && env_.cast().role(id).start == int(start);
    } else {
      return true;
    }
  }

  template <State Start>
  [[gnu::always_inline]] Signal enter(int id) {
    env_.check(may_call(Start, id), "the role of this thread number does not make this call");
    return call<Start>(id);
  }

  template <State Start>
  bool converts(int id) {
    return call<Start>(id) == Signal::acquired;
  }

  /// A protocol's lock may give up; the standard's may not.
  template <State Start>
  [[gnu::always_inline]] void insist(int id) {
    while (enter<Start>(id) != Signal::acquired) {
    }
  }

  std::optional<int> try_borrow_id(State start) {
    bool has_role = false;
    for (int id = 0; id < env_.threads(); ++id) {
      if (!may_call(start, id)) continue;
      has_role = true;
      std::thread::id nobody;
      if (seats_[id].user.load(relaxed) == nobody &&
          seats_[id].user.compare_exchange_strong(nobody, std::this_thread::get_id(), acquire)) {
        return id;
      }
    }
    env_.check(has_role, "no role of this protocol makes this call");
    return std::nullopt;
  }

  int borrow_id(State start) {
    // Nobody wakes a thread that waits for a number, since that would cost every unlock a fence.
    constexpr int kYields = 100;
    for (int tries = 0;; tries = std::min(tries + 1, kYields)) {
      if (const auto id = try_borrow_id(start)) return *id;
      tries < kYields ? std::this_thread::yield() : std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
  }

  // The release pairs with the next borrower's acquire, and hands it this number's locals.
  void return_id(int id) { seats_[id].user.store({}, release); }

  template <State Start>
  bool try_with_free_id() {
    const auto id = try_borrow_id(Start);
    if (!id) return false;
    if (call<Start>(*id) == Signal::acquired) return true;
    return_id(*id);
    return false;
  }

  template <State Start>
  void leave() {
    for (int id = 0; id < env_.threads(); ++id) {
      if (seats_[id].user.load(relaxed) != std::this_thread::get_id()) continue;
      call<Start>(id);
      return_id(id);
      return;
    }
    env_.fail("unlock by a thread that does not hold the lock");
  }

  Env env_;
  Protocol<Env> protocol_{env_};
  std::array<Seat, kMaxThreads> seats_{};
};

}  // namespace lockcheck::native
