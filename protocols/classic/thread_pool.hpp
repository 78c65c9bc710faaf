// A submitter queues jobs for sleeping workers, and then one request to stop for each of them.
//
// thread-pool-uncounted  flaw: a worker sleeps without looking for pending requests, and so misses their signals.
// thread-pool            looks first.
//
// Source: Butenhof, Programming with POSIX Threads, on work queues.
#pragma once

#include <array>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env, bool LooksFirst>
struct BasicThreadPool {
  enum class State { submit, fetch, await_request };
  struct Local {
    int submitted = 0;
  };
  static constexpr std::array roles{Role<State>{.name = "submitter", .start = State::submit, .fixed = true},
                                    Role<State>{"worker", 2, State::fetch}};

  Env& env;
  int jobs = env.parameter("jobs", 2);
  Mutex<Env> mutex{env, "mutex"};
  Condition<Env> requested{env, "requested"};
  Plain<Env, int> pending{env, "pending"};
  Plain<Env, int> fetched{env, "fetched"};  // the first `jobs` requests are jobs, and the rest say stop

  Next<State> step(State state, int me, Local& my) {
    switch (state) {
      case State::submit:
        mutex.lock(me);
        pending.add(1);
        requested.signal();
        mutex.unlock(me);
        return ++my.submitted < jobs + env.count("worker") ? done(State::submit) : finished;
      case State::fetch:
        mutex.lock(me);
        if (!LooksFirst) requested.wait(mutex, me);
        return State::await_request;
      case State::await_request:
        break;
    }
    if (pending.load() == 0) {
      requested.wait(mutex, me);
      return State::await_request;
    }
    pending.add(-1);
    const bool is_job = fetched.add(1) <= jobs;
    mutex.unlock(me);
    return is_job ? done(State::fetch) : finished;
  }

  void finally() { env.check(pending.load() == 0, "every request is served"); }
};

template <class Env>
using ThreadPoolUncounted = BasicThreadPool<Env, false>;
template <class Env>
using ThreadPool = BasicThreadPool<Env, true>;

}  // namespace lockcheck::catalogue
