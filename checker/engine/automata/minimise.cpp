#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <limits>
#include <lockcheck/checker/engine/automata/minimise.hpp>
#include <unordered_map>

namespace lockcheck::checker {
namespace {

constexpr int kEndless = std::numeric_limits<int>::max();
constexpr int kNoClass = -1;

using Signature = std::vector<std::int64_t>;

/// Numbers distinct signatures from 0.
class Numbering {
 public:
  int of(const Signature& signature) { return numbers_.try_emplace(signature, int(numbers_.size())).first->second; }
  [[nodiscard]] std::size_t size() const { return numbers_.size(); }

 private:
  std::unordered_map<Signature, int, boost::hash<Signature>> numbers_;
};

/// All that a node shows of itself, short of where its edges lead.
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
                  int(action.key.channel),
                  action.key.offset,
                  action.key.bits,
                  action.alternatives,
                  action.count,
                  int(node.standing.phase),
                  int(node.standing.shared),
                  int(node.standing.interrupts_off),
                  std::int64_t(node.standing.live_cells),
                  int(node.waiting),
                  node.merged_steps,
                  action.kind == Kind::unexplored ? node.raw : kNoNode};
  for (const auto& row : node.rows) {
    label.push_back(std::int64_t(row.size()));
    for (const Edge& edge : row) {
      label.insert(label.end(),
                   {edge.written, std::int64_t(edge.value), edge.events.bits(), edge.alternative, int(edge.fate)});
    }
  }
  return label;
}

/// The number of steps from each node to the nearest unexplored one.
std::vector<int> horizons_of(const Automaton& automaton) {
  std::vector<std::vector<NodeId>> sources(automaton.size());
  std::vector<int> horizon(automaton.size(), kEndless);
  std::vector<NodeId> queue;
  for (NodeId node = 0; node < NodeId(automaton.size()); ++node) {
    for_each_edge(automaton[node], [&](const Edge& edge) {
      if (edge.target != kNoNode) sources[edge.target].push_back(node);
    });
    if (automaton[node].action.kind != Kind::unexplored) continue;
    horizon[node] = 0;
    queue.push_back(node);
  }
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const NodeId source : sources[queue[next]]) {
      if (horizon[source] != kEndless) continue;
      horizon[source] = horizon[queue[next]] + 1;
      queue.push_back(source);
    }
  }
  return horizon;
}

struct Partition {
  std::vector<int> class_of;  ///< by node; kNoClass for those too near the unexplored ones
  int depth;                  ///< nodes whose horizon is above this are known to agree with their class
};

/// Moore's refinement. Round r compares r steps ahead, so it leaves out the nodes whose horizon is nearer.
Partition refine(const Automaton& automaton, const std::vector<int>& horizon, const Budget& budget) {
  std::vector<int> classes(automaton.size(), kNoClass);
  Numbering labels;
  for (std::size_t node = 0; node < automaton.size(); ++node) {
    if (horizon[node] > 0) classes[node] = labels.of(label_of(automaton[node]));
  }
  Signature signature;
  for (int round = 1;; ++round) {
    budget.check();
    Numbering refined;
    std::vector<int> next(automaton.size(), kNoClass);
    std::vector<bool> survives(automaton.size());
    for (std::size_t node = 0; node < automaton.size(); ++node) {
      if (horizon[node] <= round) continue;
      signature.assign(1, classes[node]);
      for_each_edge(automaton[node], [&](const Edge& edge) {
        if (edge.target != kNoNode) signature.push_back(classes[edge.target]);
      });
      next[node] = refined.of(signature);
      survives[classes[node]] = true;
    }
    if (refined.size() == std::size_t(std::count(survives.begin(), survives.end(), true))) return {classes, round};
    classes = std::move(next);
  }
}

std::optional<Automaton> quotient(const Automaton& automaton, const std::vector<int>& horizon, const Budget& budget) {
  const Partition partition = refine(automaton, horizon, budget);
  if (horizon[0] <= partition.depth) return std::nullopt;
  std::vector<NodeId> representative(automaton.size(), kNoNode);
  std::vector<bool> guessed(automaton.size());
  for (auto node = NodeId(automaton.size()); node-- > 0;) {
    if (horizon[node] > partition.depth) representative[partition.class_of[node]] = node;
    if (horizon[node] == partition.depth) guessed[partition.class_of[node]] = true;
  }
  bool closed = true;
  Automaton result = unfold(partition.class_of[0], automaton.size(), [&](int block, const auto& id_of) {
    closed = closed && representative[block] != kNoNode;
    if (!closed) return Node{};
    Node node = automaton[representative[block]];
    for_each_edge(node, [&](Edge& edge) {
      if (edge.target == kNoNode) return;
      if (guessed[partition.class_of[edge.target]]) edge.fate = Fate::folded;
      edge.target = id_of(partition.class_of[edge.target]);
    });
    return node;
  });
  return closed ? std::optional(std::move(result)) : std::nullopt;
}

}  // namespace

Automaton minimise(const Automaton& automaton, const Budget& budget) {
  return *quotient(automaton, std::vector<int>(automaton.size(), kEndless), budget);
}

std::optional<Automaton> fold_chains(const Automaton& automaton, const Budget& budget) {
  const std::vector<int> horizon = horizons_of(automaton);
  return horizon[0] == kEndless ? std::nullopt : quotient(automaton, horizon, budget);
}

}  // namespace lockcheck::checker
