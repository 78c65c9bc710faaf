// A Hoare monitor: a signal hands the monitor straight to the waiter, so what it waited for is still true. There are
// no spurious wake-ups and no timeouts. Built from semaphores as in Hoare, Communications of the ACM 17(10), 1974.
#pragma once

#include <lockcheck/protocols/blocking/semaphore.hpp>
#include <lockcheck/protocols/vocabulary/atomic.hpp>

namespace lockcheck {

template <class Env>
class Monitor {
  /// Threads that wait on a semaphore, and how many. Only the thread in the monitor touches the count.
  class Waiters {
   public:
    Waiters(Env& env, const std::string& name) : turn_(env, name), count_(env, name + ".waiting") {}

    /// Joins them, lets `give_up_monitor` run, and sleeps until the monitor is handed back.
    template <class Step>
    void join(Step give_up_monitor, Site site) {
      count_.fetch_add(1, seq_cst, site);
      give_up_monitor();
      turn_.acquire(site);
      count_.fetch_sub(1, seq_cst, site);
    }
    bool any(Site site) { return count_.load(seq_cst, site) > 0; }
    void hand_over(Site site) { turn_.release(1, site); }

   private:
    Semaphore<Env> turn_;
    Atomic<Env, int> count_;
  };

 public:
  class Condition {
   public:
    Condition(Env& env, const std::string& name) : waiters_(env, name) {}

   private:
    friend Monitor;
    Waiters waiters_;
  };

  Monitor(Env& env, const std::string& name) : entry_(env, name, 1), urgent_(env, name + ".urgent") {}

  void enter(Site site = Site{}) { entry_.acquire(site); }

  /// Signallers that wait to go on come before newcomers.
  void leave(Site site = Site{}) { urgent_.any(site) ? urgent_.hand_over(site) : entry_.release(1, site); }

  void wait(Condition& condition, Site site = Site{}) {
    condition.waiters_.join([&] { leave(site); }, site);
  }

  /// If anybody waits, one of them runs now, and the caller goes on when that one leaves or waits.
  void signal(Condition& condition, Site site = Site{}) {
    if (condition.waiters_.any(site)) urgent_.join([&] { condition.waiters_.hand_over(site); }, site);
  }

 private:
  Semaphore<Env> entry_;
  Waiters urgent_;
};

template <class Env>
using MonitorCondition = typename Monitor<Env>::Condition;

}  // namespace lockcheck
