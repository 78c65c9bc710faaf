// GCC 12 sees an uninitialised read in Boost's edge iterator, on a path that is never taken.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/breadth_first_search.hpp>
#include <boost/graph/graphviz.hpp>
#include <boost/graph/strong_components.hpp>
#include <lockcheck/checker/support/graphs.hpp>
#include <sstream>

namespace lockcheck::checker {
namespace {

struct ArcIndex {
  std::size_t index = 0;
};
using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, ArcIndex>;

Graph graph_of(int vertices, const std::vector<Arc>& arcs) {
  Graph graph(vertices);
  for (std::size_t index = 0; index < arcs.size(); ++index) add_edge(arcs[index].from, arcs[index].to, {index}, graph);
  return graph;
}

/// Each vertex's predecessor on a shortest path from `sources`, or -1 if there is no path. The search starts at an
/// extra vertex, which is the sources' predecessor.
std::vector<int> predecessors(int vertices, const std::vector<Arc>& arcs, const std::vector<int>& sources) {
  Graph graph = graph_of(vertices + 1, arcs);
  for (const int source : sources) add_edge(vertices, source, graph);
  std::vector<int> before(vertices + 1, -1);
  std::vector<boost::default_color_type> colours(vertices + 1);
  const auto recorder = boost::make_bfs_visitor(boost::record_predecessors(before.data(), boost::on_tree_edge()));
  boost::breadth_first_search(graph, vertices, boost::visitor(recorder).color_map(colours.data()));
  before.pop_back();
  return before;
}

/// Boost's own escaping leaves backslashes and ampersands alone, and Graphviz acts on both.
std::string quoted(const std::string& text) {
  std::string out = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') out += '\\';
    out += letter == '\n' ? "\\n" : letter == '&' ? "&amp;" : std::string(1, letter);
  }
  return out + '"';
}

}  // namespace

std::vector<int> components(int vertices, const std::vector<Arc>& arcs) {
  std::vector<int> component(vertices);
  const Graph graph = graph_of(vertices, arcs);
  if (vertices > 0)
    strong_components(graph, make_iterator_property_map(component.begin(), get(boost::vertex_index, graph)));
  return component;
}

std::vector<bool> on_cycle(int vertices, const std::vector<Arc>& arcs) {
  const std::vector<int> component = components(vertices, arcs);
  std::vector<bool> cyclic(vertices);
  for (const Arc& arc : arcs) {
    if (component[arc.from] == component[arc.to]) cyclic[arc.from] = true;
  }
  return cyclic;
}

std::vector<bool> reachable(int vertices, const std::vector<Arc>& arcs, const std::vector<int>& sources) {
  std::vector<bool> reached;
  for (const int before : predecessors(vertices, arcs, sources)) reached.push_back(before >= 0);
  return reached;
}

std::vector<int> some_cycle(int vertices, const std::vector<Arc>& arcs) {
  const std::vector<bool> cyclic = on_cycle(vertices, arcs);
  const int first = int(std::find(cyclic.begin(), cyclic.end(), true) - cyclic.begin());
  if (first == vertices) return {};
  std::vector<int> successors;
  for (const Arc& arc : arcs) {
    if (arc.from == first) successors.push_back(arc.to);
  }
  const std::vector<int> before = predecessors(vertices, arcs, successors);
  std::vector<int> cycle{first};
  for (int vertex = before[first]; vertex != vertices; vertex = before[vertex]) cycle.insert(cycle.begin() + 1, vertex);
  return cycle;
}

std::string to_dot(const std::string& title, const std::vector<DotVertex>& vertices, const std::vector<Arc>& arcs) {
  const Graph graph = graph_of(int(vertices.size()), arcs);
  std::ostringstream dot;
  boost::write_graphviz(
      dot, graph,
      [&](std::ostream& out, std::size_t vertex) {
        out << " [label=" << quoted(vertices[vertex].label) << ", fillcolor=" << quoted(vertices[vertex].fill) << "]";
      },
      [&](std::ostream& out, const auto& arc) { out << "[label=" << quoted(arcs[graph[arc].index].label) << "]"; },
      [&](std::ostream& out) {
        out << "label=" << quoted(title) << ";\nlabelloc=t;\n"
            << "node [shape=box, style=\"rounded,filled\", fontname=monospace];\nedge [fontname=monospace];\n";
      });
  return dot.str();
}

}  // namespace lockcheck::checker
