// Small explicit graphs, by Boost.Graph. This is the one place that pays for its headers.
#pragma once

#include <string>
#include <vector>

namespace lockcheck::checker {

struct Arc {
  int from;
  int to;
  std::string label{};
};

/// The strongly connected component of each vertex.
std::vector<int> components(int vertices, const std::vector<Arc>& arcs);

/// Whether each vertex lies on a cycle.
std::vector<bool> on_cycle(int vertices, const std::vector<Arc>& arcs);

/// Whether each vertex can be reached from one of `sources`.
std::vector<bool> reachable(int vertices, const std::vector<Arc>& arcs, const std::vector<int>& sources);

/// The vertices of a shortest cycle through the least vertex that lies on one; empty if there is no cycle.
std::vector<int> some_cycle(int vertices, const std::vector<Arc>& arcs);

struct DotVertex {
  std::string label;
  std::string fill;
};

std::string to_dot(const std::string& title, const std::vector<DotVertex>& vertices, const std::vector<Arc>& arcs);

}  // namespace lockcheck::checker
