// A Mesa condition variable: the signaller goes on, and a waiter must take the mutex again, and look again.
#pragma once

#include <lockcheck/protocols/blocking/mutex.hpp>
#include <lockcheck/protocols/vocabulary/traits.hpp>

namespace lockcheck {

/// A signal wakes any one waiter, and is lost if there is none. A waiter may also wake spuriously.
template <class Env>
class Condition {
 public:
  Condition(Env& env, const std::string& name) : queue_(env, name) {}

  /// Unlocks and falls asleep in one step. False if the timeout fired. Either way it returns holding the mutex.
  bool wait(Mutex<Env>& mutex, int me, Timeout timeout = {}, Site site = Site{}) {
    const bool woken = queue_.sleep_after([&] { mutex.unlock(me, site); }, timeout, site);
    mutex.lock(me, site);
    return woken;
  }

  void signal(Site site = Site{}) { queue_.wake(1, "signal", site); }
  void broadcast(Site site = Site{}) { queue_.wake(kMaxThreads, "broadcast", site); }

 private:
  typename Env::Queue queue_;
};

}  // namespace lockcheck
