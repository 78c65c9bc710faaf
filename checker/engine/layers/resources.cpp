#include <lockcheck/checker/engine/layers/resources.hpp>
#include <lockcheck/checker/engine/machine/usage.hpp>

namespace lockcheck::checker {

StepResources::StepResources(const System& system, Conflicts conflicts)
    : system_(system),
      conflicts_(conflicts),
      sections_(int(system.domains.size())),
      count_(sections_ + 2),
      lives_(system.domains.size(), -1),
      cells_(system.threads.size()),
      is_updated_(system.domains.size()) {
  for (const Automaton& automaton : system.threads) {
    for (const Node& node : automaton) {
      if (!touches_value(node.action.kind)) continue;
      const LocationId id = node.action.location;
      const Location& location = system.shape->locations[id];
      if (node.action.kind == Kind::update) is_updated_[id] = true;
      if (location.stack_of >= 0 && lives_[id] < 0)
        cells_[location.stack_of].emplace_back(location.stack_rank, lives_[id] = count_++);
    }
  }
}

void StepResources::list(int thread, const Node& node, const Edge& edge, std::vector<ResourceUse>& uses) const {
  const Action& action = node.action;
  const bool writes = edge.written != kNoWrite || !reads(action.kind) || action.is_futex_call();
  if (action.location != kNowhere && !is_left_to_races(action))
    uses.push_back(writes ? writing(action.location) : reading(action.location));
  if (conflicts_.orders_seq_cst && is_seq_cst(action)) uses.push_back(writing(sections_ + 1));
  add_life(action, uses);
  if (edge.target == kNoNode) return;
  const Node& next = system_.threads[thread][edge.target];
  add_life(next.action, uses);
  if (next.action.kind == Kind::sleep) uses.push_back(writing(next.action.location));
  if (next.standing.holdings != node.standing.holdings) uses.push_back(writing(sections_));
  for (const auto& [rank, life] : cells_[thread]) {
    if ((((next.standing.live_cells ^ node.standing.live_cells) >> unsigned(rank)) & 1U) != 0)
      uses.push_back(writing(life));
  }
}

/// A plain store to a gate is not: it may block the other access, which then shows no race.
bool StepResources::is_left_to_races(const Action& action) const {
  return conflicts_.races_end_search && action.order == Order::plain &&
         (action.kind == Kind::load || (action.kind == Kind::store && !is_updated_[action.location]));
}

void StepResources::add_life(const Action& action, std::vector<ResourceUse>& uses) const {
  if (touches_value(action.kind) && lives_[action.location] >= 0) uses.push_back(reading(lives_[action.location]));
}

}  // namespace lockcheck::checker
