// The memory model `c++`: RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017), in operational form.
//
//   the paper                      here
//   sb ∪ rf is acyclic             a load reads a store that has already been made
//   mo                             a list of stores for each location; a new one may go anywhere its thread cannot
//                                  yet see past (rc11.cpp)
//   coherence                      each thread has a view: for each location, the oldest store that it may still read
//   atomicity                      a read-modify-write is glued to the store that it read
//   sw, release sequences, fences  each store carries a clock, which an acquire joins to its thread's; as in C++20,
//                                  only read-modify-writes continue a release sequence (rules.cpp)
//   psc is acyclic                 each seq_cst event's reach: the places in mo from which an access would have a psc
//                                  path to it. An access is refused if it takes a place within its own reach.
//   (C++20's atomic wait)          a wait does not sleep on a store older than one that a notify has seen
//   data race                      a token for each access that a later one may race with, carried by the clocks
//
// Stores that no thread can read are dropped and the rest renumbered, so states repeat (frame.cpp). Above the
// bound `stores` the oldest is forgotten, which moves lagging threads on without ordering anything. A proof
// forgets none: it merges stretches of them into sets (sets.cpp).
//
// Memory is fair if every thread sees each store in the end. So a fair cycle may use an old store of a location
// (Move::lags_on) only if it also adds a new last one, which pushes the old ones out.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <memory>

namespace lockcheck::checker {

/// Whether there are so many variables that some may have to share a fairness condition, as the layer `shared-fairness`
/// allows.
bool may_share_actors(const System& system);

/// Whether the layer `seq-cst-in-order` can make any difference to which executions there are.
bool may_reorder_seq_cst(const System& system, bool plain_is_racy);

/// Of the layers, it heeds these:
///
///   race-free-plain    plain variables keep one store, which is exact for as long as none has a race
///   seq-cst-in-order   only the runs in which seq_cst events are ordered as they are scheduled
///   race-detector      only the runs of `sc`; the clocks serve to find races alone
///   early-knowledge    see EarlyKnowledge
///   level-clocks       see Rc11Frame::level_clocks and Rc11Frame::fence_view
///   spent-tokens       see SpentTokens
///   the summaries      see Summary
std::unique_ptr<Machine> rc11_machine(const System& system, Layers layers);

}  // namespace lockcheck::checker
