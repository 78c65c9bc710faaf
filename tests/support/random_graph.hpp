// An explicit graph in the form that ComponentFinder takes, to set it beside Boost.Graph.
#pragma once

#include <lockcheck/checker/engine/liveness/components.hpp>
#include <lockcheck/checker/support/graphs.hpp>
#include <random>

namespace lockcheck::tests {

struct RandomGraph {
  RandomGraph(int size, int arc_count, unsigned seed) : targets(size) {
    std::mt19937 random(seed);
    while (int(arcs.size()) < arc_count) {
      arcs.push_back({int(random() % unsigned(size)), int(random() % unsigned(size))});
      targets[arcs.back().from].push_back(arcs.back().to);
    }
  }

  [[nodiscard]] std::size_t vertices() const { return targets.size(); }
  static int renamed_threads() { return 0; }

  /// Every arc counts.
  checker::Actors expand(checker::Vertex vertex, std::vector<checker::GraphArc>& out,
                         const std::uint32_t* /*marks*/) const {
    out.clear();
    for (const int target : targets[vertex]) out.push_back({checker::Vertex(target), true});
    return {};
  }

  std::vector<checker::Arc> arcs;
  std::vector<std::vector<int>> targets;
};

}  // namespace lockcheck::tests
