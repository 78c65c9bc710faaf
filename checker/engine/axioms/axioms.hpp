// Whether a memory model allows a run, by the model's axioms.
//
//   sc         po ∪ eco is acyclic, where eco is the closure of reads-from, modification order and from-reads
//   tso, pso   po|loc ∪ eco is acyclic, and so is the global order (Alglave, Maranget and Tautschnig, TOPLAS 2014)
//   c++        coherence, psc and no thin air (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017)
//   registers  only an overlapping store disturbs an access (Lamport, On Interprocess Communication, 1986)
//
// The first three also have atomicity. The papers know no waiting, so two rules are added: a wait does not sleep on a
// store older than one that a notify has seen, and the futex calls on one word take effect in turn.
#pragma once

#include <lockcheck/checker/engine/axioms/events.hpp>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <string>

namespace lockcheck::checker {

/// Returns the breach, as in "c++ forbids steps 2, 3, 6 and 7 together (psc)", or nothing if every axiom holds.
std::optional<std::string> broken_axiom(const MemoryEvents& events, Memory memory);

}  // namespace lockcheck::checker
