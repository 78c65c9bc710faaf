// tso and pso: each thread's stores wait in a buffer, which drains fairly.
//
// Orders mean what the usual compilation gives them:
//
//                        tso (x86)              pso (SPARC)
//   release store        an ordinary store      a store barrier, then the store
//   seq_cst store        waits for the buffer   waits for the buffer
//   read-modify-write    waits for the buffer   waits for its location and for barriers; if release, for the buffer
//   release fence        nothing                a store barrier
//   seq_cst fence        waits for the buffer   waits for the buffer
//
// A failed try, an atomic wait, and a signal or notify that finds nobody are no fences. But a notify does come after
// its thread's stores to that word: it marks them, and a wait does not sleep until they have arrived.
//
// With a summary no store has to wait. If a buffer has too many for one location, the newest gives way to the next and
// becomes its ghost: a value that may reach memory any number of times, once the older stores there have. That keeps
// every run, and whether the buffer is empty, and so fairness.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <memory>

namespace lockcheck::checker {

/// Whether a proof under `c++` carries over. It does not if a property reads memory, and so misses the buffered stores;
/// nor if a gate is changed through the buffer, since under `c++` every thread sees that at once.
bool has_only_runs_of_rc11(const System& system);

/// The bound `stores` counts a location's value in memory and its stores in all buffers, as it counts the stores
/// kept under c++. So whatever this model can do within the bound, that one can too.
std::unique_ptr<Machine> store_buffer_machine(const System& system, Memory memory, Summary summary);

}  // namespace lockcheck::checker
