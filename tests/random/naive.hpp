// A second checker, for scripts, written from the definitions in docs/verdicts.md and docs/weak-memory.md.
// It is slow and plain on purpose, and includes nothing of lockcheck.
#pragma once

#include <compare>
#include <optional>
#include <random/script.hpp>
#include <set>

namespace lockcheck::tests::naive {

enum class Where { remainder, lock, critical, unlock, operation, finished };
enum class Stage { ready, asleep, waking };
enum class Feat { none, entered, released, succeeded, gave_up };

struct Thread {
  Where where = Where::remainder;
  int at = 0;
  Stage stage = Stage::ready;
  int reg = 0;
  bool reads = false;
  bool timed_out = false;
  bool failed = false;
  int turns = 0;            ///< towards an instruction's patience
  bool tallied = false;     ///< for the instruction that it is at
  bool is_unlucky = false;  ///< by that tally

  auto operator<=>(const Thread&) const = default;
};

/// Memory is the script's variables, then the two mutexes, the semaphore and the tally.
using Memory = std::vector<int>;
Memory initial_memory(const Script& script);
Thread initial_thread(const Script& script, int me);

/// What a thread is about to do.
struct Intent {
  enum Kind {
    nothing,
    local,
    load,
    store,
    modify,
    weak_modify,
    gate,
    fence,
    futex_compare,
    sleep,
    wake
  } kind = nothing;
  int cell = -1;  ///< the condition is the cell after the last
  int wakes = 0;
  bool may_block = false;
  bool timed = false;
  std::memory_order order = std::memory_order_seq_cst;

  auto operator<=>(const Intent&) const = default;
};

struct Option {
  Thread next;
  std::optional<int> written{};
  Feat feat = Feat::none;
  bool spurious = false;
};

Intent intent_of(const Script& script, int me, const Thread& thread);
/// The thread's own steps, if its cell holds `value`.
std::vector<Option> options_of(const Script& script, int me, const Thread& thread, int value);
Thread woken(Thread sleeper);

/// The states of a thread at which its doorway has ended, given the values that each cell can hold.
std::set<Thread> waiting_points(const Script& script, int me, const std::vector<std::set<int>>& values);

/// A wait with so many entries counts as unbounded.
inline constexpr int kEndlessBypass = 20;

struct Answer {
  std::optional<int> steps_to_conflict;
  bool assertion_fails = false;
  bool deadlocks = false;
  bool starves = false;
  bool starves_in_lock = false;
  bool jumps_queue = false;
  bool sections_race = false;          ///< under c++, for a lock with no readers
  std::optional<int> bypass;           ///< empty if unbounded
  bool all_accesses_are_steps = true;  ///< whether every variable that is touched is really shared
  bool is_cut = false;  ///< by Rules::stores. Each violation is still real, but others may have been missed.
};

struct Rules {
  enum Registers { atomic, safe, regular } registers = atomic;
  bool fair_primitives = false;
  enum Model { sc, tso, cxx } model = sc;  ///< see naive_memory.hpp for the scripts that the last two can judge
  int stores = 3;                          ///< that they keep for a variable, with the latest
  bool may_stay_in_remainder = true;
  bool judges_waiting = true;  ///< the bypass, and the order of arrival
  std::size_t most_states = 5000;
};

/// Empty if the script has too many states.
std::optional<Answer> explore(const Script& script, Rules rules = {});

}  // namespace lockcheck::tests::naive
