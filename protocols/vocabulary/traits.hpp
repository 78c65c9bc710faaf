// What a protocol may declare about itself, as `static constexpr` members `traits` and `roles`.
#pragma once

namespace lockcheck {

inline constexpr int kMaxThreads = 16;

struct Scheduler {
  int processors = 0;        ///< 0: every thread has its own
  bool priorities = false;   ///< a thread runs only if fewer than `processors` of a higher priority can
  bool inheritance = false;  ///< a mutex's owner runs at the priority of its highest waiter
  bool crashes = false;      ///< any thread may stop for ever at any step
};

struct Traits {
  int threads = 2;  ///< the default size, unless there are roles
  int min_threads = 1;
  int max_threads = kMaxThreads;
  int admits = 1;  ///< how many threads may hold the lock at once
  Scheduler scheduler{};
};

/// For the algorithms that only make sense between two threads.
inline constexpr Traits two_threads{.min_threads = 2, .max_threads = 2};

/// A group of threads that run the same code. Thread ids go to the roles in the order of their declaration.
template <class State>
struct Role {
  const char* name = "thread";
  int count = 1;
  State start{};                ///< a program's first state; for a lock, the call that these threads make
  bool fixed = false;           ///< whether the command line is refused another count
  bool starts_at_rest = false;  ///< whether a program's thread may wait for ever before it begins
  int priority = 0;
  bool claims_progress = true;  ///< if not, liveness properties do not ask whether this role gets on
};

}  // namespace lockcheck
