// Finding a vertex on a good cycle of a spread graph, by removing the vertices that lie on none, as OWCTY does.
//
// A cycle is good if it meets a goal and, where required, is fair. The vertices are partitioned into classes, and only
// arcs within a class count. No step below removes a vertex of a good cycle, or splits one between classes. The last
// two steps alternate.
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
  /// Seek a fair cycle on which the watched thread is not always at rest; if false, a cycle with a counted arc.
  bool is_stall = true;
  bool is_shared = false;  ///< the kind of call that the thread is in there
};

/// Empty if there is no such cycle within `vertices`.
std::optional<PortableVertex> find_on_cycle(SpreadGraph& graph, VertexSet vertices, CycleGoal goal);

/// `anchor` lies on a fair cycle. Returns, by vertex, the actors on which no fair cycle through `anchor` may lag.
ActorColumn barred_around(SpreadGraph& graph, const PortableVertex& anchor);

}  // namespace lockcheck::checker
