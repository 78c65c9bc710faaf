#include <lockcheck/checker/engine/layers/foregone_loads.hpp>
#include <lockcheck/checker/engine/layers/wrapper.hpp>
#include <lockcheck/checker/engine/memory/sc/sequential.hpp>
#include <lockcheck/checker/support/graphs.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <map>

namespace lockcheck::checker {
namespace {

/// A set of one location's values.
using Values = std::uint64_t;

/// For each value, those that the other threads can turn it into, in any number of steps. Empty if there are too many.
std::vector<Values> futures_of(const System& system, int thread, LocationId location) {
  const std::size_t values = system.domains[location].size();
  if (values > kWordBits) return {};
  std::vector<Values> futures(values);
  for (int other = 0; other < int(system.threads.size()); ++other) {
    for (const Node& node : system.threads[other]) {
      if (other == thread || node.action.location != location || !touches_value(node.action.kind)) continue;
      for (std::size_t value = 0; value < values; ++value) {
        for (const Edge& edge : node.row(reads(node.action.kind) ? ValueId(value) : 0))
          futures[value] |= edge.written == kNoWrite ? 0 : Values{1} << unsigned(edge.written);
      }
    }
  }
  for (std::size_t via = 0; via < values; ++via) {
    futures[via] |= Values{1} << via;
    for (Values& future : futures) future |= ((future >> via) & 1U) != 0 ? futures[via] : 0;
  }
  return futures;
}

/// Returns the node's successors while the location holds one of `values`, or none if the node cannot be skipped.
std::vector<NodeId> ways_on(const System& system, int thread, const Node& node, LocationId location, Values values) {
  const Automaton& automaton = system.threads[thread];
  if (node.action.kind != Kind::load || node.action.may_block || node.is_assumed || node.keeps_turn ||
      !system.shape->never_dangles(node.action, thread, node.standing))
    return {};
  std::vector<NodeId> targets;
  for (ValueId value = 0; value < ValueId(system.domains[node.action.location].size()); ++value) {
    if (node.action.location == location && ((values >> unsigned(value)) & 1U) == 0) continue;
    if (node.row(value).size() != 1) return {};
    const Edge& edge = node.row(value)[0];
    if (edge.target == kNoNode || !edge.events.empty() || edge.spin != Spin::none) return {};
    if (automaton[edge.target].standing != node.standing || automaton[edge.target].waiting != node.waiting) return {};
    targets.push_back(edge.target);
  }
  return targets;
}

/// Returns, for each node, the furthest node that it must reach while the location holds one of `values`. That may be
/// the node itself.
std::vector<NodeId> destinations_of(const System& system, int thread, LocationId location, Values values) {
  const Automaton& automaton = system.threads[thread];
  const auto nodes = NodeId(automaton.size());
  std::vector<std::vector<NodeId>> ways(nodes);
  std::vector<Arc> arcs;
  for (NodeId id = 0; id < nodes; ++id) {
    ways[id] = ways_on(system, thread, automaton[id], location, values);
    for (const NodeId target : ways[id]) arcs.push_back({id, target});
  }
  const std::vector<bool> loops = on_cycle(nodes, arcs);
  std::vector<NodeId> destinations(nodes, kNoNode);
  for (NodeId start = 0; start < nodes; ++start) {
    for (std::vector<NodeId> path{start}; !path.empty();) {
      const NodeId id = path.back();
      if (loops[id]) ways[id].clear();
      const auto open = std::ranges::find_if(ways[id], [&](NodeId next) { return destinations[next] == kNoNode; });
      if (open != ways[id].end()) {
        path.push_back(*open);
        continue;
      }
      const auto agrees = [&](NodeId next) { return destinations[next] == destinations[ways[id][0]]; };
      destinations[id] = !ways[id].empty() && std::ranges::all_of(ways[id], agrees) ? destinations[ways[id][0]] : id;
      path.pop_back();
    }
  }
  return destinations;
}

/// Where one node leads, by the value of one location.
struct Skip {
  Field value;
  std::vector<NodeId> destinations;
};

struct ThreadSkips {
  Field node;
  std::vector<Skip> by_node;
};

/// Chooses for each node the location that lets it skip most often. A node that cannot skip leads to itself.
ThreadSkips skips_of(const SequentialMachine& machine, int thread) {
  const System& system = machine.system();
  const Automaton& automaton = system.threads[thread];
  const auto nodes = NodeId(automaton.size());
  ThreadSkips skips{machine.node_field(thread), {}};
  std::vector<bool> is_loaded(system.domains.size());
  for (NodeId id = 0; id < nodes; ++id) {
    skips.by_node.push_back({{}, {id}});
    if (automaton[id].action.kind == Kind::load) is_loaded[automaton[id].action.location] = true;
  }
  std::vector<double> shares(nodes);
  std::size_t pairs = 0;
  for (LocationId location = 0; location < LocationId(is_loaded.size()); ++location) {
    pairs += is_loaded[location] ? automaton.size() * system.domains[location].size() : 0;
    if (!is_loaded[location] || pairs > threshold::kMostForegonePairs) continue;
    const std::vector<Values> futures = futures_of(system, thread, location);
    std::map<Values, std::vector<NodeId>> destinations;
    for (const Values values : futures) {
      if (!destinations.contains(values)) destinations[values] = destinations_of(system, thread, location, values);
    }
    for (NodeId id = 0; id < nodes && !futures.empty(); ++id) {
      Skip skip{machine.value_field(location), {}};
      for (const Values values : futures) skip.destinations.push_back(destinations[values][id]);
      const double share = 1 - double(std::ranges::count(skip.destinations, id)) / double(futures.size());
      if (share > shares[id]) std::tie(shares[id], skips.by_node[id]) = std::pair(share, std::move(skip));
    }
  }
  // A thread that could skip round a loop might never have to step.
  std::vector<Arc> arcs;
  for (NodeId id = 0; id < nodes; ++id) {
    for (const NodeId destination : skips.by_node[id].destinations) {
      if (destination != id) arcs.push_back({id, destination});
    }
  }
  const std::vector<bool> loops = on_cycle(nodes, arcs);
  for (NodeId id = 0; id < nodes; ++id) {
    if (loops[id]) skips.by_node[id] = {{}, {id}};
  }
  return skips;
}

class SkippingMachine final : public MachineWrapper {
 public:
  SkippingMachine(std::unique_ptr<Machine> machine, Field turn, std::vector<ThreadSkips> skips)
      : MachineWrapper(std::move(machine)), turn_(turn), skips_(std::move(skips)), words_(words()) {}

  /// A move that changes nothing is followed by no skip, since `advance` may leave such a move out.
  void expand(const Word* state, Successors& out) const override {
    inner().expand(state, out);
    for (std::size_t at = 0; at < out.states.size(); at += words_) {
      if (!std::equal(state, state + words_, &out.states[at])) skip(&out.states[at]);
    }
  }

  std::size_t advance(std::span<const Word> states, std::vector<Word>& successors, Findings* findings) const override {
    const std::size_t start = successors.size();
    const std::size_t transitions = inner().advance(states, successors, findings);
    for (std::size_t at = start; at < successors.size(); at += words_) skip(&successors[at]);
    return transitions;
  }

  /// After each move, the threads really make the loads that they have skipped.
  [[nodiscard]] Schedule schedule_of(const std::vector<int>& path,
                                     std::optional<std::size_t> loop_from) const override {
    std::vector<int> real_path;
    std::optional<std::size_t> real_loop_from;
    State state = initial();
    Successors out;
    const auto take = [&](std::size_t move) {
      real_path.push_back(int(move));
      std::copy_n(&out.states[move * words_], words_, state.begin());
      inner().expand(state.data(), out);
    };
    inner().expand(state.data(), out);
    for (std::size_t position = 0; position < path.size(); ++position) {
      if (position == loop_from) real_loop_from = real_path.size();
      const State before = state;
      take(path[position]);
      State goal = state;
      if (goal != before) skip(goal.data());
      for (int thread = 0; thread < int(skips_.size()); ++thread) {
        const auto is_own = [&](const Move& move) { return move.turn.thread == thread; };
        while (&node(state.data(), thread) != &node(goal.data(), thread))
          take(std::size_t(std::ranges::find_if(out.moves, is_own) - out.moves.begin()));
      }
    }
    return inner().schedule_of(real_path, real_loop_from);
  }

 private:
  void skip(Word* state) const {
    if (turn_.get(state) != 0) return;  // only the thread that has kept its turn may move
    for (const ThreadSkips& thread : skips_) {
      const Skip& skip = thread.by_node[thread.node.get(state)];
      thread.node.set(state, Word(skip.destinations[skip.value.get(state)]));
    }
  }

  Field turn_;
  std::vector<ThreadSkips> skips_;
  std::size_t words_;
};

}  // namespace

std::unique_ptr<Machine> without_foregone_loads(const System& system) {
  auto machine = std::make_unique<SequentialMachine>(system);
  std::vector<ThreadSkips> skips;
  bool has_any = false;
  for (int thread = 0; thread < int(system.threads.size()); ++thread) {
    const ThreadSkips& own = skips.emplace_back(skips_of(*machine, thread));
    for (NodeId id = 0; id < NodeId(own.by_node.size()); ++id)
      has_any = has_any || own.by_node[id].destinations != std::vector{id};
  }
  if (!has_any) return nullptr;
  const Field turn = machine->turn_field();
  return std::make_unique<SkippingMachine>(std::move(machine), turn, std::move(skips));
}

}  // namespace lockcheck::checker
