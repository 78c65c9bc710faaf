// ComponentFinder beside Boost.Graph's strong_components, on the real state graph of the filter lock. Boost must first
// be given the edges, so that is part of its time; ComponentFinder makes them as it goes.
#include <fmt/format.h>

#include <chrono>
#include <lockcheck/checker/engine/driver/driver.hpp>
#include <lockcheck/checker/engine/liveness/watched_graph.hpp>
#include <lockcheck/checker/front/classes/definition.hpp>
#include <lockcheck/checker/support/graphs.hpp>
#include <lockcheck/protocols/software/filter.hpp>

namespace {

using namespace lockcheck::checker;

template <class Work>
double best_seconds(Work work) {
  double best = 1e9;
  for (int round = 0; round < 5; ++round) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

}  // namespace

int main() try {
  const SubjectFactory subjects = subjects_of(define<lockcheck::catalogue::Filter>());
  const Request request{{4, {}, {}, {}}};
  const Budget budget({}, {}, nullptr, {});
  Workers workers(1);
  Runner runner(subjects, request, budget, workers);
  explore(runner, request, SIZE_MAX);
  WatchedGraph graph(runner.search(), {lockcheck::specs::kStarvation[0]}, 0);

  const double ours = best_seconds([&] {
    ComponentFinder finder(graph, budget);
    for (Vertex vertex = 0; vertex < graph.exit(); ++vertex) {
      if (!finder.has_visited(vertex) && graph.contains(vertex)) finder.explore(vertex, [](const Component&) {});
    }
  });
  const double boost = best_seconds([&] {
    std::vector<Arc> arcs;
    std::vector<GraphArc> out;
    for (Vertex vertex = 0; vertex < graph.exit(); ++vertex) {
      if (!graph.contains(vertex)) continue;
      graph.expand(vertex, out);
      for (const GraphArc& arc : out) arcs.push_back({int(vertex), int(arc.target)});
    }
    components(int(graph.vertices()), arcs);
  });
  fmt::print("ComponentFinder {:.3f} s, Boost.Graph {:.3f} s: {:.1f} times as fast (target >= 2)\n", ours, boost,
             boost / ours);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
