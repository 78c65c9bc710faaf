// Detects how an ordinary C++ lock is taken and released. The checker and `stress` both go by it.
#pragma once

#include <new>
#include <type_traits>

namespace lockcheck::detail {

/// With a thread id if the lock takes one, else without.
#define LOCKCHECK_METHOD(Name, method)                                        \
  struct Name {                                                               \
    static constexpr const char* kName = #method;                             \
    template <class Lock>                                                     \
    static constexpr bool kTakesId = requires(Lock & lock) {                  \
      lock.method(1);                                                         \
    };                                                                        \
    template <class Lock>                                                     \
    static constexpr bool kIsBare = requires(Lock & lock) {                   \
      lock.method();                                                          \
    };                                                                        \
    template <bool WithId, class Lock>                                        \
    [[gnu::noinline]] static auto call(Lock& lock, [[maybe_unused]] int id) { \
      if constexpr (WithId) {                                                 \
        return lock.method(id);                                               \
      } else {                                                                \
        return lock.method();                                                 \
      }                                                                       \
    }                                                                         \
  }
LOCKCHECK_METHOD(LockMethod, lock);
LOCKCHECK_METHOD(TryLockMethod, try_lock);
LOCKCHECK_METHOD(UnlockMethod, unlock);
LOCKCHECK_METHOD(LockSharedMethod, lock_shared);
LOCKCHECK_METHOD(TryLockSharedMethod, try_lock_shared);
LOCKCHECK_METHOD(UnlockSharedMethod, unlock_shared);
#undef LOCKCHECK_METHOD

// A way into a lock has kExists, kName, kShared, and a Holder, which a thread keeps from `enter` to `leave`.

template <class Lock, class Enter, class Leave, bool Shared, bool MayFail>
struct MethodPair {
  static constexpr bool kWithId = Enter::template kTakesId<Lock> && Leave::template kTakesId<Lock>;
  static constexpr bool kExists = kWithId || (Enter::template kIsBare<Lock> && Leave::template kIsBare<Lock>);
  static constexpr const char* kName = Enter::kName;
  static constexpr bool kShared = Shared;
  static_assert(kExists || !(Enter::template kTakesId<Lock> || Enter::template kIsBare<Lock>),
                "a lock call and its unlock must both take a thread id, or both take nothing; else write an adapter");

  struct Holder {
    static bool enter(Lock& lock, int id) {
      if constexpr (MayFail || std::is_same_v<decltype(Enter::template call<kWithId>(lock, id)), bool>) {
        return bool(Enter::template call<kWithId>(lock, id));
      } else {
        Enter::template call<kWithId>(lock, id);
        return true;
      }
    }
    static void leave(Lock& lock, int id) { Leave::template call<kWithId>(lock, id); }
  };
};

template <class Lock, class Named>
struct GuardWay {
  static constexpr bool kExists = false;
};

template <class Guard, class Lock>
concept GuardOf = std::is_constructible_v<Guard, Lock&, int> || std::is_constructible_v<Guard, Lock&> ||
    std::is_constructible_v<Guard, Lock*>;

template <class Lock, class Named>
requires GuardOf<typename Named::template Of<Lock>, Lock>
struct GuardWay<Lock, Named> {
  using Guard = typename Named::template Of<Lock>;
  static constexpr bool kExists = true;
  static constexpr const char* kName = Named::kName;
  static constexpr bool kShared = Named::kShared;

  struct Holder {
    Holder() {}   // NOLINT(modernize-use-equals-default): the union needs it
    ~Holder() {}  // NOLINT(modernize-use-equals-default)
    Holder(const Holder&) = delete;
    Holder& operator=(const Holder&) = delete;

    [[gnu::noinline]] bool enter(Lock& lock, [[maybe_unused]] int id) {
      if constexpr (std::is_constructible_v<Guard, Lock&>) {
        new (&guard) Guard(lock);
      } else if constexpr (std::is_constructible_v<Guard, Lock*>) {
        new (&guard) Guard(&lock);
      } else {
        new (&guard) Guard(lock, id);
      }
      bool owns = true;  // a guard that only tries says whether it got the lock
      if constexpr (requires { guard.owns_lock(); }) {
        owns = guard.owns_lock();
      } else if constexpr (std::is_constructible_v<bool, Guard&>) {
        owns = bool(guard);
      }
      if (!owns) guard.~Guard();
      return owns;
    }
    [[gnu::noinline]] void leave(Lock& /*lock*/, int /*id*/) { guard.~Guard(); }

    union {
      Guard guard;
    };
  };
};

/// Calls `visit(Way{})` for each way into the lock.
template <class Lock, class... Guards, class Visit>
void for_each_way(Visit visit) {
  const auto visit_all = [&]<class... Ways>(Ways... /*ways*/) {
    static_assert((Ways::kExists || ...),
                  "the class needs public lock() and unlock(), with or without a thread id, or a nested guard class");
    const auto visit_if_there = [&]<class Way>([[maybe_unused]] Way way) {
      if constexpr (Way::kExists) visit(way);
    };
    (visit_if_there(Ways{}), ...);
  };
  visit_all(MethodPair<Lock, LockMethod, UnlockMethod, false, false>{},
            MethodPair<Lock, TryLockMethod, UnlockMethod, false, true>{},
            MethodPair<Lock, LockSharedMethod, UnlockSharedMethod, true, false>{},
            MethodPair<Lock, TryLockSharedMethod, UnlockSharedMethod, true, true>{}, GuardWay<Lock, Guards>{}...);
}

/// By its default constructor, or else by one that takes the number of threads.
template <class Lock>
Lock* make_plain_lock([[maybe_unused]] int threads) {
  if constexpr (std::is_default_constructible_v<Lock>) {
    return new Lock();
  } else {
    static_assert(std::is_constructible_v<Lock, int>,
                  "the lock's constructor must take nothing, or the number of threads");
    return new Lock(threads);
  }
}

}  // namespace lockcheck::detail
