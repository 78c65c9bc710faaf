// A conditional critical region: "region r when (condition) body".
#pragma once

#include <lockcheck/protocols/blocking/condition.hpp>

namespace lockcheck {

template <class Env>
class CriticalRegion {
 public:
  CriticalRegion(Env& env, const std::string& name) : env_(env), mutex_(env, name), changed_(env, name + ".changed") {}

  /// Sleeps until `condition` is true inside the region, and runs `body` there. False if a sleep timed out first.
  /// The condition is tried any number of times, so it must only read.
  template <class Predicate, class Body>
  bool when(int me, Predicate condition, Body body, Timeout timeout = {}, Site site = Site{}) {
    mutex_.lock(me, site);
    bool is_true = false;
    env_.repeat(is_true, site, [&] {
      is_true = condition();
      return is_true || !changed_.wait(mutex_, me, timeout, site);
    });
    if (is_true) {
      body();
      changed_.broadcast(site);
    }
    mutex_.unlock(me, site);
    return is_true;
  }

 private:
  Env& env_;
  Mutex<Env> mutex_;
  Condition<Env> changed_;
};

}  // namespace lockcheck
