#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <lockcheck/checker/engine/automata/minimise.hpp>
#include <numeric>
#include <unordered_map>

namespace lockcheck::checker {
namespace {

using Signature = std::vector<std::int64_t>;

/// Numbers distinct signatures from 0.
class Numbering {
 public:
  int of(const Signature& signature) { return numbers_.try_emplace(signature, int(numbers_.size())).first->second; }

 private:
  std::unordered_map<Signature, int, boost::hash<Signature>> numbers_;
};

Signature label_of(const Node& node) {
  const Action& action = node.action;
  Signature label{int(action.kind),
                  action.location,
                  int(action.order),
                  int(action.failure_order),
                  int(action.fenced),
                  int(action.may_block),
                  int(action.fenced_after),
                  int(action.is_posted),
                  int(action.may_fail),
                  int(action.is_bookkeeping),
                  int(action.key.channel),
                  action.key.offset,
                  action.key.bits,
                  action.alternatives,
                  action.count,
                  int(node.standing.phase),
                  int(node.standing.shared),
                  node.standing.section,
                  node.standing.holdings.shared,
                  node.standing.holdings.upgrade,
                  node.standing.holdings.exclusive,
                  int(node.standing.holdings.has_torn_pair),
                  int(node.standing.interrupts_off),
                  int(node.standing.is_indivisible),
                  std::int64_t(node.standing.live_cells),
                  int(node.waiting),
                  node.merged_steps,
                  node.first_row,
                  action.kind == Kind::unexplored ? node.raw : kNoNode};
  for (const auto& row : node.rows) {
    label.push_back(std::int64_t(row.size()));
    for (const Edge& edge : row) {
      const std::int64_t unknown = edge.fate == Fate::new_value ? std::int64_t(edge.value) : 0;
      label.insert(label.end(), {edge.written, unknown, edge.events.bits(), edge.alternative, int(edge.fate)});
    }
  }
  return label;
}

/// Sets `signature` to the classes of the node and its successors. Returns false if any is kUnlike.
bool sign(const Automaton& automaton, const Likeness& likeness, NodeId node, Signature& signature) {
  signature.assign(1, likeness[node]);
  for_each_edge(automaton[node], [&](const Edge& edge) {
    if (edge.target != kNoNode) signature.push_back(likeness[edge.target]);
  });
  return std::ranges::count(signature, kUnlike) == 0;
}

/// Partition refinement. As in Hopcroft's algorithm, the largest piece of a class keeps its number, and only the
/// predecessors of the other pieces are revisited. So a chain of n nodes costs n log n, not n squared.
class Refinement {
 public:
  explicit Refinement(const Automaton& automaton)
      : automaton_(automaton),
        class_of_(likeness_of_labels(automaton)),
        sources_(automaton.size()),
        is_stirred_(automaton.size(), true),
        stirred_(automaton.size()) {
    std::iota(stirred_.begin(), stirred_.end(), 0);
    for (const NodeId node : stirred_) {
      if (std::size_t(class_of_[node]) == classes_.size()) classes_.emplace_back();
      classes_[class_of_[node]].members.push_back(node);
      ++classes_[class_of_[node]].size;
      for_each_edge(automaton[node], [&](const Edge& edge) {
        if (edge.target != kNoNode && (sources_[edge.target].empty() || sources_[edge.target].back() != node))
          sources_[edge.target].push_back(node);
      });
    }
  }

  Likeness run(const Budget& budget) && {
    while (!stirred_.empty()) {
      budget.check();
      std::vector<Piece> pieces = pieces_of_stirred();
      std::ranges::stable_sort(pieces, {}, &Piece::of);
      std::vector<NodeId> moved;
      for (auto first = pieces.begin(); first != pieces.end();) {
        const auto end = std::find_if(first, pieces.end(), [&](const Piece& piece) { return piece.of != first->of; });
        split({first, end}, moved);
        first = end;
      }
      for (const NodeId node : stirred_) is_stirred_[node] = false;
      stirred_.clear();
      for (const NodeId node : moved) std::ranges::for_each(sources_[node], [&](NodeId source) { stir(source); });
    }
    return std::move(class_of_);
  }

 private:
  struct Class {
    std::vector<NodeId> members;  ///< may include nodes that have left the class
    std::size_t size = 0;
  };
  struct Piece {
    int of;
    std::vector<NodeId> members;
  };

  void stir(NodeId node) {
    if (!is_stirred_[node]) stirred_.push_back(node);
    is_stirred_[node] = true;
  }

  [[nodiscard]] std::vector<Piece> pieces_of_stirred() const {
    std::vector<Piece> pieces;
    Numbering numbering;
    Signature signature;
    for (const NodeId node : stirred_) {
      if (classes_[class_of_[node]].size == 1) continue;
      sign(automaton_, class_of_, node, signature);
      const auto number = std::size_t(numbering.of(signature));
      if (number == pieces.size()) pieces.push_back({class_of_[node], {}});
      pieces[number].members.push_back(node);
    }
    return pieces;
  }

  /// The members that were not stirred are one more piece.
  void split(std::span<Piece> pieces, std::vector<NodeId>& moved) {
    const int old = pieces[0].of;
    std::size_t calm = classes_[old].size;
    for (const Piece& piece : pieces) calm -= piece.members.size();
    Piece& largest = *std::ranges::max_element(pieces, {}, [](const Piece& piece) { return piece.members.size(); });
    if (largest.members.size() > calm) {
      std::swap(largest.members, classes_[old].members);
      std::erase_if(largest.members, [&](NodeId node) { return class_of_[node] != old || is_stirred_[node]; });
    }
    for (Piece& piece : pieces) {
      const std::size_t size = piece.members.size();
      if (size == 0) continue;
      for (const NodeId node : piece.members) class_of_[node] = int(classes_.size());
      moved.insert(moved.end(), piece.members.begin(), piece.members.end());
      classes_[old].size -= size;
      classes_.push_back({std::move(piece.members), size});
    }
  }

  const Automaton& automaton_;
  Likeness class_of_;
  std::vector<Class> classes_;
  std::vector<std::vector<NodeId>> sources_;
  std::vector<bool> is_stirred_;
  std::vector<NodeId> stirred_;  ///< the nodes with a successor that has changed its class
};

}  // namespace

Likeness likeness_of_labels(const Automaton& automaton) {
  Numbering labels;
  Likeness likeness;
  likeness.reserve(automaton.size());
  for (const Node& node : automaton) likeness.push_back(labels.of(label_of(node)));
  return likeness;
}

Likeness one_step_further(const Automaton& automaton, const Likeness& likeness) {
  Numbering numbering;
  Signature signature;
  Likeness further(automaton.size(), kUnlike);
  for (NodeId node = 0; node < NodeId(automaton.size()); ++node) {
    if (sign(automaton, likeness, node, signature)) further[node] = numbering.of(signature);
  }
  return further;
}

Automaton minimise(const Automaton& automaton, const Budget& budget) {
  const Likeness class_of = Refinement(automaton).run(budget);
  std::vector<NodeId> representative(automaton.size(), kNoNode);
  std::vector<bool> is_assumed(automaton.size());
  for (auto node = NodeId(automaton.size()); node-- > 0;) {
    representative[class_of[node]] = node;
    if (automaton[node].is_assumed) is_assumed[class_of[node]] = true;
  }
  return unfold(class_of[0], automaton.size(), [&](int block, const auto& id_of) {
    Node node = automaton[representative[block]];
    node.is_assumed = is_assumed[block];
    for_each_edge(node, [&](Edge& edge) {
      if (edge.target != kNoNode) edge.target = id_of(class_of[edge.target]);
    });
    return node;
  });
}

}  // namespace lockcheck::checker
