#include <algorithm>
#include <lockcheck/checker/engine/layers/footprints.hpp>
#include <lockcheck/checker/engine/machine/joins.hpp>

namespace lockcheck::checker {
namespace {

std::vector<ResourceUse> uses_of_step(const StepResources& resources, const Automaton& automaton, int thread,
                                      NodeId id) {
  std::vector<ResourceUse> uses;
  const std::vector<NodeId> run =
      automaton[id].later_joins > 0 ? run_of_joins(automaton, id) : std::vector<NodeId>{id, kNoNode};
  for (const NodeId part : std::span(run).first(run.size() - 1)) {
    const Node& node = automaton[part];
    if (reads(node.action.kind)) resources.list(thread, node, kDeferredEdge, uses);
    for_each_edge(node, [&](const Edge& edge) { resources.list(thread, node, edge, uses); });
  }
  std::ranges::sort(uses);
  uses.erase(std::unique(uses.begin(), uses.end()), uses.end());
  return uses;
}

}  // namespace

Footprints::Footprints(const Machine& machine, const StepResources& resources)
    : machine_(machine),
      system_(machine.system()),
      futures_(system_, {resources.uses(), [&](int thread, const Node& node, const Edge& edge,
                                               std::vector<int>& uses) { resources.list(thread, node, edge, uses); }}),
      look_ahead_(machine, resources) {
  for (int thread = 0; thread < int(system_.threads.size()); ++thread) {
    auto& by_node = uses_.emplace_back();
    for (NodeId id = 0; id < NodeId(system_.threads[thread].size()); ++id)
      by_node.push_back(uses_of_step(resources, system_.threads[thread], thread, id));
  }
}

void Footprints::Scene::open(const Footprints& footprints, const Word* state) {
  footprints_ = &footprints;
  state_ = state;
  const Machine& machine = footprints.machine_;
  buffered_.clear();
  machine.list_buffered(state, buffered_);
  buffering_ = 0;
  for (const auto& store : buffered_) buffering_ |= thread_bit(store.first);
  nodes_.resize(footprints.system_.threads.size());
  const auto node_of = [&](int thread) { return nodes_[thread] = machine.node_id(state, thread); };
  vertices_ = footprints.futures_.vertices(node_of, [&](LocationId gate) { return machine.value_id(state, gate); });
}

ThreadSet Footprints::Scene::by_footprints(int thread) {
  uses_ = footprints_->uses_[thread][nodes_[thread]];
  for (const auto& [owner, location] : buffered_) {
    if (owner == thread) uses_.push_back(writing(location));
  }
  const Futures& futures = footprints_->futures_;
  ThreadSet found = thread_bit(thread);
  draining_ = 0;
  for (const ResourceUse use : uses_) {
    const int resource = resource_of(use);
    const auto with = [&](ResourceUse other) {
      return futures.with(vertices_, other, futures.ever_with(other) & ~found);
    };
    found |= with(writing(resource)) | (use == writing(resource) ? with(reading(resource)) : 0);
    for (const auto& [owner, location] : buffered_)
      draining_ |= location == resource && owner != thread ? thread_bit(owner) : 0;
  }
  return (found & ~thread_bit(thread)) | draining_;
}

ThreadSet Footprints::Scene::rivals_of(int thread, ThreadSet enough) {
  const ThreadSet possible = by_footprints(thread);
  if (possible == draining_) return possible;
  const ThreadSet sought = (enough & ~thread_bit(thread) & ~possible) == 0 ? enough & ~thread_bit(thread) : possible;
  const std::optional<ThreadSet> found =
      walk_.rivals(footprints_->look_ahead_, state_, nodes_, thread, uses_, sought & ~draining_);
  return found ? *found | draining_ : possible;
}

}  // namespace lockcheck::checker
