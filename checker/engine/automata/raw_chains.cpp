// Following a chain of local states to its end. Nodes are costly to keep, so the chain is first run without them, to
// see whether its end is in reach. The answer affects only how many nodes are made.
#include <algorithm>
#include <lockcheck/checker/engine/automata/raw_automaton.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {
std::vector<RawAutomaton::Link> RawAutomaton::path_to(NodeId node) const {
  std::vector<Link> path;
  for (; node != 0; node = path.back().from) path.push_back(records_[node].parent);
  std::ranges::reverse(path);
  return path;
}

const Edge& RawAutomaton::edge_of(const Link& link) const {
  return *std::ranges::find(nodes_[link.from].row(link.row), link.alternative, &Edge::alternative);
}

/// Returns the shortest period of the path, from the Knuth-Morris-Pratt failure function.
std::size_t RawAutomaton::period_of(std::span<const Link> path) const {
  const auto are_alike = [&](const Link& one, const Link& other) {
    return one.row == other.row && one.alternative == other.alternative &&
           nodes_[one.from].action == nodes_[other.from].action && edge_of(one).value == edge_of(other).value &&
           edge_of(one).events == edge_of(other).events;
  };
  std::vector<std::size_t> border(path.size());
  for (std::size_t at = 1; at < path.size(); ++at) {
    std::size_t length = border[at - 1];
    while (length > 0 && !are_alike(path[at], path[length])) length = border[length - 1];
    border[at] = length + (are_alike(path[at], path[length]) ? 1 : 0);
  }
  return path.size() - border.back();
}

/// Returns one period of a long periodic suffix of the path, or nothing if it finds none.
std::span<const RawAutomaton::Link> RawAutomaton::last_period_of(std::span<const Link> path) const {
  for (std::size_t length = path.size() / 2; length >= threshold::kShortestChain / 4; length /= 2) {
    const std::size_t period = period_of(path.last(length));
    if (2 * period <= length) return path.last(period);
  }
  return {};
}

std::optional<std::size_t> RawAutomaton::steps_to_end(NodeId node, std::span<const Link> period, std::size_t most) {
  const std::size_t silent_before = silent_accesses_;
  Position position = records_[node].position;
  std::optional<std::size_t> found;
  for (std::size_t steps = 0;
       steps + silent_accesses_ - silent_before < most && !found && !is_void() && !position.is_far; ++steps) {
    budget_.check();
    const Link& link = period[steps % period.size()];
    const Action& action = records_[link.from].position.action;
    const Value value = reads(nodes_[link.from].action.kind) ? domains_.of(action.location)[link.row] : 0;
    std::optional<Step> taken = position.action == action ? step(position, value, link.alternative) : std::nullopt;
    if (taken) run_silently(*taken);
    if (!taken || taken->outcome.written.value_or(0) != edge_of(link).value ||
        taken->outcome.events != edge_of(link).events) {
      found = steps;
    } else {
      Pause& next = taken->outcome.next;
      position = {std::move(next.local), next.action, std::move(taken->privates), next.is_far};
    }
  }
  silent_accesses_ = silent_before;
  return found;
}

/// For each line, the unexplored node that is farthest from the start.
std::map<Lessons::Line, NodeId> RawAutomaton::farthest_unexplored() const {
  std::map<Lessons::Line, NodeId> farthest;
  std::vector<int> depths(nodes_.size());
  for (NodeId node = 1; node < NodeId(nodes_.size()); ++node) {
    depths[node] = depths[records_[node].parent.from] + 1;
    if (nodes_[node].action.kind != Kind::unexplored) continue;
    NodeId& best = farthest.try_emplace(line_of(node), node).first->second;
    if (depths[node] > depths[best]) best = node;
  }
  return farthest;
}

bool RawAutomaton::has_long_loop() const {
  std::vector<std::size_t> depths(nodes_.size());
  std::map<Lessons::Line, NodeId> farthest;
  for (NodeId node = 1; node < NodeId(nodes_.size()); ++node) {
    depths[node] = depths[records_[node].parent.from] + 1;
    if (depths[node] < threshold::kShortestLoopOnDemand) continue;
    NodeId& best = farthest.try_emplace(line_of(node), node).first->second;
    if (depths[node] > depths[best]) best = node;
  }
  return std::ranges::any_of(farthest, [&](const auto& entry) {
    const std::vector<Link> path = path_to(entry.second);
    const auto end =
        std::span(path).first(path.size() - threshold::kSideSteps).last(threshold::kShortestLoopOnDemand / 2);
    return threshold::kFewestTurnsOnDemand * period_of(end) <= end.size();
  });
}

/// Raises the allowance of nodes if some chain has an end in reach. Returns whether it did.
bool RawAutomaton::allow_for_chains() {
  for (const auto& [line, node] : farthest_unexplored()) {
    if (lessons_.endless.contains({thread_, line})) continue;
    const std::vector<Link> path = path_to(node);
    if (path.size() < threshold::kShortestChain) continue;
    const auto period = last_period_of(std::span(path).first(path.size() - threshold::kSideSteps));
    if (period.empty()) continue;
    std::size_t rows = 0;
    for (const Node& known : nodes_) rows += known.rows.size();
    const std::size_t most_nodes =
        std::min(threshold::kChainFactor * bound(), threshold::kChainRowsFactor * bound() * size() / rows);
    const double breadth = double(size()) / double(path.size());
    const auto most_steps = std::size_t(double(most_nodes - std::min(most_nodes, size())) / breadth);
    if (const auto steps = steps_to_end(path[path.size() - threshold::kSideSteps].from, period, most_steps)) {
      allowance_ = size() + std::max(std::size_t(double(*steps) * breadth) + threshold::kNodesPastEnd, size() / 4);
      closed_ = 0;
      return true;
    }
    if (is_void()) return false;
    for (const Link& link : period) lessons_.endless.emplace(thread_, line_of(link.from));
  }
  return false;
}

}  // namespace lockcheck::checker
