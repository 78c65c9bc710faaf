// The naive explorer's weak memories: store buffers for tso, and a release/acquire machine with views for c++.
//
// They know loads, stores, read-modify-writes, fences, choices, and mutexes and semaphores with no timeout. The machine
// with views has just the runs of RC11, except in two cases:
//  - It takes a seq_cst access for an acquire or a release, which adds runs.
//  - It orders seq_cst fences as they are made, which drops runs if there are three threads. RC11 lets a later fence
//    come first if only the relaxed accesses of a third thread lead from the one to the other.
#pragma once

#include <array>
#include <cstdint>
#include <random/naive.hpp>

namespace lockcheck::tests::naive {

/// Cells and values, the oldest first.
using Buffer = std::vector<std::pair<int, int>>;

/// For each cell, a place in its history; there is room for the cells of four threads. The last entry is 1 if the
/// latest exit from a critical section happens before.
using View = std::array<std::uint8_t, 11>;

struct Message {
  int value = 0;
  View view{};            ///< what an acquire learns from it
  bool is_glued = false;  ///< it has read the message before it, so that nothing can come between them

  auto operator<=>(const Message&) const = default;
};

struct Knowledge {
  View current{};
  View acquirable{};  ///< by the next acquire fence
  View released{};    ///< by the last release fence
  bool is_retired = false;

  auto operator<=>(const Knowledge&) const = default;
};

/// What a weak memory holds besides the latest values.
struct Backlog {
  std::vector<Buffer> buffers;                  ///< by thread
  std::vector<std::vector<Message>> histories;  ///< by cell, in modification order
  std::vector<Knowledge> knowledge;             ///< by thread
  bool has_exit = false;                        ///< from a critical section, so far
  View fenced{};                                ///< by the last seq_cst fence

  auto operator<=>(const Backlog&) const = default;
};

inline Backlog initial_backlog(const Script& script, const Rules& rules) {
  Backlog backlog;
  if (rules.model == Rules::tso) backlog.buffers.resize(script.size());
  if (rules.model != Rules::cxx) return backlog;
  backlog.knowledge.resize(script.size());
  for (const int value : initial_memory(script)) backlog.histories.push_back({{value}});
  return backlog;
}

/// One thread, and the memory that it finds.
struct Situation {
  const Script& script;
  int me;
  const Thread& thread;
  const Memory& memory;
  const Backlog& backlog;
  int stores;  ///< see Rules
};

struct WeakStep {
  Option option;
  Memory memory;
  Backlog backlog;
  bool is_flush = false;  ///< a step of the thread's buffer
  bool races = false;     ///< it enters a critical section, and the last exit does not happen before
  int lags_on = -1;       ///< the cell of which it has read an old store, or in which it has stored before the latest
  int appends_to = -1;    ///< the cell to which it has given a new latest store
};

/// Each sets `is_cut` if the limit on stores loses a run.
std::vector<WeakStep> steps_with_buffers(const Situation& now, bool& is_cut);
std::vector<WeakStep> steps_with_views(const Situation& now, bool& is_cut);

}  // namespace lockcheck::tests::naive
