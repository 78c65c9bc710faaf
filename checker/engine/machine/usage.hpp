// How the automata use each location. The weak models keep only what that use can observe.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>

namespace lockcheck::checker {

struct Usage {
  ThreadSet readers = 0;  ///< threads, one bit each
  ThreadSet writers = 0;
  ThreadSet stale_readers = 0;  ///< those with a load or a compare-and-swap that may fail
  bool has_store = false;       ///< a write that is no read-modify-write
  bool has_modify = false;
  bool has_atomic_store = false;
  ThreadSet stale_atomic_readers = 0;
  bool has_plain = false;
  bool has_atomic = false;
  bool has_seq_cst = false;
  bool has_release = false;
  bool is_bookkeeping = true;  ///< so is every atomic access to it
  bool has_futex = false;
  bool has_notify = false;
  bool has_weak_read = false;  ///< not seq_cst
  bool has_weak_write = false;

  bool operator==(const Usage&) const = default;
};

/// By location.
std::vector<Usage> usage_of(const System& system);

/// Whether it is, or comes with, a seq_cst access or fence.
constexpr bool is_seq_cst(const Action& action) {
  return action.fenced || action.fenced_after || action.order == Order::seq_cst ||
         action.failure_order == Order::seq_cst;
}

/// Whether two threads have seq_cst accesses or fences. Those of one thread alone order nothing that coherence does
/// not.
bool shares_seq_cst(const System& system);

/// Whether any shared access is plain, or atomic with an order weaker than seq_cst.
bool has_weak_accesses(const System& system);

/// Whether any shared atomic access has an order weaker than seq_cst.
bool has_weak_atomics(const System& system);

}  // namespace lockcheck::checker
