// Five philosophers round a table, each of whom needs the forks on both sides to eat.
//
// philosophers-naive         flaw: all can hold their left fork.
// philosophers-ordered       the last takes the right fork first, so there is no cycle.
// philosophers-odd-even      odd seats start left and even seats right.
// philosophers-extra-fork    has a sixth fork, so the ring is open.
// philosophers-fair          picks both up under a first-in first-out lock, and nobody starves.
// philosophers-both-at-once  takes both or none. Flaw: two neighbours can starve the one between them.
// philosophers-monitor       lets a hungry one eat when no neighbour does. The same flaw.
//
// Source: Dijkstra, Hierarchical Ordering of Sequential Processes, Acta Informatica 1(2), 1971.
#pragma once

#include <array>
#include <cstdint>
#include <lockcheck/protocols/protocol.hpp>

namespace lockcheck::catalogue {

template <class Env>
class Table {
 public:
  enum class State { dine, await_forks };
  static constexpr Traits traits{.min_threads = 2};
  static constexpr std::array roles{
      Role<State>{.name = "philosopher", .count = 5, .start = State::dine, .starts_at_rest = true}};

  explicit Table(Env& env) : env_(env), eating_(env, "eating", env.threads()) {}

  [[nodiscard]] int right_of(int seat) const { return (seat + 1) % env_.threads(); }
  [[nodiscard]] int left_of(int seat) const { return (seat + env_.threads() - 1) % env_.threads(); }

  /// Every pair of neighbours is looked at by its left one.
  void eat(int me, bool shares_right_fork = true) {
    eating_[me].store(true);
    if (shares_right_fork) env_.check(!eating_[right_of(me)].load(), "neighbours never eat together");
    eating_[me].store(false);
  }

 private:
  Env& env_;
  Array<Env, bool> eating_;
};

enum class Etiquette { naive, ordered, odd_even, extra_fork, fair };

template <class Env, Etiquette Rule>
struct BasicPhilosophers {
  using State = typename Table<Env>::State;
  static constexpr Traits traits = Table<Env>::traits;
  static constexpr auto roles = Table<Env>::roles;

  Env& env;
  Table<Env> table{env};
  ArrayOf<Env, Mutex<Env>> fork{env, "fork", env.threads() + (Rule == Etiquette::extra_fork ? 1 : 0)};
  FifoSemaphore<Env> waiter{env, "table", 1};

  Next<State> step(State /*state*/, int me) {
    const int right = (me + 1) % fork.size();
    const bool right_first = (Rule == Etiquette::ordered && right == 0) || (Rule == Etiquette::odd_even && me % 2 == 0);
    if (Rule == Etiquette::fair) waiter.acquire();
    fork[right_first ? right : me].lock(me);
    fork[right_first ? me : right].lock(me);
    if (Rule == Etiquette::fair) waiter.release();
    table.eat(me, right < env.threads());
    fork[right].unlock(me);
    fork[me].unlock(me);
    return rest(State::dine);
  }
};

template <class Env>
using PhilosophersNaive = BasicPhilosophers<Env, Etiquette::naive>;
template <class Env>
using PhilosophersOrdered = BasicPhilosophers<Env, Etiquette::ordered>;
template <class Env>
using PhilosophersOddEven = BasicPhilosophers<Env, Etiquette::odd_even>;
template <class Env>
using PhilosophersExtraFork = BasicPhilosophers<Env, Etiquette::extra_fork>;
template <class Env>
using PhilosophersFair = BasicPhilosophers<Env, Etiquette::fair>;

template <class Env>
struct PhilosophersBothAtOnce {
  using State = typename Table<Env>::State;
  static constexpr Traits traits = Table<Env>::traits;
  static constexpr auto roles = Table<Env>::roles;

  Env& env;
  Table<Env> table{env};
  SemaphoreSet<Env> forks{env, "forks", env.threads(), 1};

  Next<State> step(State /*state*/, int me) {
    forks.apply({{me, -1}, {table.right_of(me), -1}});
    table.eat(me);
    forks.apply({{me, 1}, {table.right_of(me), 1}});
    return rest(State::dine);
  }
};

template <class Env>
struct PhilosophersMonitor {
  using State = typename Table<Env>::State;
  enum class Mood : std::uint8_t { thinking, hungry, eating };
  static constexpr Traits traits = Table<Env>::traits;
  static constexpr auto roles = Table<Env>::roles;

  Env& env;
  Table<Env> table{env};
  Mutex<Env> mutex{env, "mutex"};
  ArrayOf<Env, Condition<Env>> served{env, "served", env.threads()};
  Array<Env, Mood> mood{env, "mood", env.threads()};

  Next<State> step(State state, int me) {
    if (state == State::dine) {
      mutex.lock(me);
      mood[me].store(Mood::hungry);
      serve_if_possible(me);
      return State::await_forks;
    }
    if (mood[me].load() != Mood::eating) {
      served[me].wait(mutex, me);
      return State::await_forks;
    }
    mutex.unlock(me);
    table.eat(me);
    mutex.lock(me);
    mood[me].store(Mood::thinking);
    serve_if_possible(table.left_of(me));
    serve_if_possible(table.right_of(me));
    mutex.unlock(me);
    return rest(State::dine);
  }

  void serve_if_possible(int seat) {
    if (mood[seat].load() != Mood::hungry) return;
    if (mood[table.left_of(seat)].load() == Mood::eating || mood[table.right_of(seat)].load() == Mood::eating) return;
    mood[seat].store(Mood::eating);
    served[seat].signal();
  }
};

}  // namespace lockcheck::catalogue
