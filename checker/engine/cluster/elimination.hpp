// Finding a vertex on a good cycle of a spread graph, by taking away those that lie on none.
//
// A cycle is good if it meets a goal and, where that is asked, is fair. The vertices fall into classes, and an arc
// counts only within one. No step below takes a vertex from a good cycle, or parts one; the last two are repeated in
// turn.
//
//   peel    Drops the vertices that no arc leads to, and so on from those. A loop counts only if it is good by itself.
//   part    Floods the graph from random vertices, few at first. Each flood makes new classes of what it is first to
//           reach. A cycle is reached whole or not at all.
//   sift    Tells each vertex whom the paths to it have served, and whether they have met the goal. It drops those for
//           which anything is missing. This is a step of Emerson and Lei's fixpoint.
//
// Once a sift changes nothing, each component that no other leads to is good. Sifting alone would get there, but only
// a few steps of the longest path at a time; the classes cut that path into many pieces.
#pragma once

#include <lockcheck/checker/engine/cluster/actor_column.hpp>

namespace lockcheck::checker {

struct CycleGoal {
  bool is_stall = true;    ///< a fair cycle on which the watched thread is not always at rest; or else a counted arc
  bool is_shared = false;  ///< the kind of call that the thread is in there
};

/// Empty if there is no such cycle within `vertices`.
std::optional<PortableVertex> find_on_cycle(SpreadGraph& graph, VertexSet vertices, CycleGoal goal);

/// For a vertex on a fair cycle: by vertex, the actors on whom no arc of a fair cycle through that one lags.
ActorColumn barred_around(SpreadGraph& graph, const PortableVertex& anchor);

}  // namespace lockcheck::checker
