#include <array>
#include <random/script.hpp>
#include <random>

namespace lockcheck::tests {
namespace {

using enum Op;

// Instructions are {op, variable, value, compared, if equal, otherwise}.

Code known_lock(int which) {
  switch (which) {
    case 0:  // test-and-set
      return {{exchange, 0, 1, 0, kAcquired, 0}, {store, 0, 0, 0, kReleased, kReleased}};
    case 1:  // test, then a weak compare-and-swap
      return {{load, 0, 0, 0, 2, 0}, {store, 0, 0, 0, kReleased, kReleased}, {weak_cas, 0, 1, 0, kAcquired, 0}};
    case 2:  // Peterson's, round a ring
      return {{store, kMe, 1, 0, 2, 2},
              {store, kMe, 0, 0, kReleased, kReleased},
              {store, 0, kMe, 0, 3, 3},
              {load, kNeighbour, 0, 0, kAcquired, 4},
              {load, 0, 0, kMe, 3, kAcquired}};
    case 3:  // a futex mutex
      return {{cas, 0, 1, 0, kAcquired, 2},
              {exchange, 0, 0, 2, 4, kReleased},
              {exchange, 0, 2, 0, kAcquired, 3},
              {futex_wait, 0, 2, 0, 2, 2},
              {futex_wake, 0, 1, 0, kReleased, kReleased}};
    case 4:  // a flag under a mutex, with a condition
      return {{lock, 0, 0, 0, 2, 2},
              {lock, 0, 0, 0, 5, 5},
              {exchange, 0, 1, 0, 4, 3},
              {wait, 0, 0, 0, 2, 2},
              {unlock, 0, 0, 0, kAcquired, kAcquired},
              {store, 0, 0, 0, 6, 6},
              {signal, 0, 0, 0, 7, 7},
              {unlock, 0, 0, 0, kReleased, kReleased}};
    case 5:  // a queue: name yourself last, and wait for the one who was
      return {{store, kMe, 1, 0, 2, 2},
              {store, kMe, 0, 0, kReleased, kReleased},
              {exchange, 0, kMe, kMe, kAcquired, 3},
              {futex_wait, kRegister, 1, 0, 4, 4},
              {load, kRegister, 0, 0, kAcquired, 4}};
    case 6:  // tickets modulo 2
      return {{toggle, 0, 1, 0, 2, 3},
              {toggle, 1, 1, 0, kReleased, kReleased},
              {load, 1, 0, 0, kAcquired, 2},
              {load, 1, 0, 1, kAcquired, 3}};
    default:  // a semaphore
      return {{acquire, 0, 0, 0, kAcquired, kGaveUp}, {release, 0, 0, 0, kReleased, kReleased}};
  }
}

/// Readers raise their flags, and back off if they see a writer.
Code known_read_write_lock() {
  return {{cas, 0, 2, 0, 4, 0},
          {store, 0, 0, 0, kReleased, kReleased},
          {store, kMe, 1, 0, 5, 5},
          {store, kMe, 0, 0, kReleased, kReleased},
          {load, kNeighbour, 0, 0, kAcquired, 4},
          {load, 0, 0, 0, kAcquired, 6},
          {store, kMe, 0, 0, 2, 2}};
}

Code known_program(int which) {
  switch (which) {
    case 0:  // one waits for the other's flag
      return {{lock, 0, 0, 0, 2, 2},
              {lock, 0, 0, 0, 5, 5},
              {load, 0, 0, 1, 4, 3},
              {wait, 0, 0, 0, 2, 2},
              {unlock, 0, 0, 0, kFinished, kFinished},
              {store, 0, 1, 0, 6, 6},
              {broadcast, 0, 0, 0, 4, 4}};
    case 1:  // two mutexes, for ever
      return {{lock, 0, 0, 0, 2, 2},
              {lock, 0, 0, 0, 2, 2},
              {lock, 1, 0, 0, 3, 3},
              {unlock, 1, 0, 0, 4, 4},
              {unlock, 0, 0, 0, kRest, kRest}};
    default:  // a futex hand-over
      return {{load, 0, 0, 1, kFinished, 2},
              {store, 0, 1, 0, 3, 3},
              {futex_wait, 0, 0, 0, 0, kTryAgain},
              {futex_wake, 0, 2, 0, kFinished, kFinished}};
  }
}

class Generator {
 public:
  Generator(unsigned seed, bool weak_orders) : random_(seed), weak_orders_(weak_orders) {}

  Script script(int threads) {
    const int kind = below(10);
    script_.kind = kind < 6 ? Script::lock : kind < 7 ? Script::read_write_lock : Script::program;
    script_.threads.resize(threads > 0 ? threads : weak_orders_ || below(3) > 0 ? 2 : 3);
    script_.first_role = 1 + below(script_.size() - 1);
    script_.final_value = script_.kind == Script::program && below(3) == 0 ? below(2) : -1;
    script_.spurious_wakeups = below(4) > 0;
    Code code = script_.kind == Script::lock      ? known_lock(below(8))
                : script_.kind == Script::program ? known_program(below(3))
                                                  : known_read_write_lock();
    if (below(4) == 0) code = scrambled(code.size());
    return with_changes(std::move(code));
  }

  Script varied(Script script) {
    script_ = std::move(script);
    return with_changes(script_.threads[0]);
  }

 private:
  Script with_changes(Code code) {
    for (int changes = below(3); changes > 0; --changes) change(code);
    for (Instruction& instruction : code) {
      instruction.fused = below(2) == 0;
      if (weak_orders_) instruction.order = order_for(instruction.op);
    }
    for (Code& own : script_.threads) own = code;
    if (below(4) == 0) change(script_.threads[below(script_.size())]);
    return script_;
  }

  int below(int limit) { return int(random_() % unsigned(limit)); }
  int operand() { return below(3) == 0 ? -1 - below(3) : below(3); }

  /// A lock's `kAcquired` ends an unlock too, and so on, so any exit will do anywhere.
  int target(std::size_t size) {
    if (below(3) > 0) return below(int(size));
    return script_.kind == Script::program ? kFinished - below(4) : below(6) == 0 ? kGaveUp : kAcquired;
  }

  std::memory_order order_for(Op op) { return random_order(op, random_()); }

  /// Never a release of the semaphore, which could make it grow for ever.
  Instruction instruction(std::size_t size) {
    constexpr std::array kOps{load,     load,  load,   store,      store,      store, exchange, toggle, cas,   weak_cas,
                              weak_cas, fence, choose, futex_wait, futex_wake, lock,  unlock,   wait,   signal};
    Instruction made{kOps[below(kOps.size())],
                     below(3) == 0 ? -1 - below(3) : below(kScalars),
                     operand(),
                     operand(),
                     target(size),
                     target(size)};
    if (made.op >= lock) made.variable = below(2);
    if (weak_orders_) made.order = order_for(made.op);
    made.timed = below(4) == 0;
    return made;
  }

  Code scrambled(std::size_t size) {
    Code code(std::max<std::size_t>(size, 4));
    for (Instruction& one : code) one = instruction(code.size());
    return code;
  }

  void change(Code& code) {
    const int at = below(int(code.size()));
    Instruction& chosen = code[at];
    const bool keeps_count = chosen.op == acquire || chosen.op == release;
    const int how = below(7);
    if (how == 0 || keeps_count || has_semaphore(code)) {
      chosen.timed = !chosen.timed;
    } else if (how == 1) {
      chosen.value = operand();
    } else if (how == 2) {
      (below(2) == 0 ? chosen.if_equal : chosen.otherwise) = target(code.size());
    } else if (how == 3) {
      chosen.asserts = true;
    } else if (how == 4) {
      chosen = instruction(code.size());
    } else {  // a new instruction before this one
      const Instruction moved = chosen;
      chosen = instruction(code.size());
      chosen.if_equal = int(code.size());
      if (how == 5) chosen.otherwise = chosen.if_equal;
      code.push_back(moved);
    }
  }

  static bool has_semaphore(const Code& code) { return code[0].op == acquire; }

  std::mt19937 random_;
  bool weak_orders_;
  Script script_;
};

}  // namespace

Script random_script(unsigned seed, bool weak_orders, int threads) {
  return Generator(seed, weak_orders).script(threads);
}

Script varied(Script script, unsigned seed, bool weak_orders) {
  return Generator(seed, weak_orders).varied(std::move(script));
}

std::memory_order random_order(Op op, unsigned random) {
  constexpr std::array kOrders{std::memory_order_relaxed, std::memory_order_seq_cst, std::memory_order_acquire,
                               std::memory_order_release, std::memory_order_acq_rel};
  const unsigned pick = random % (op == load || op == store ? 3 : 5);
  return kOrders[op == store && pick == 2 ? 3 : pick];
}

}  // namespace lockcheck::tests
