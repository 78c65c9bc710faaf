#include <fmt/format.h>

#include <filesystem>
#include <lockcheck/checker/engine/automata/doorway.hpp>
#include <lockcheck/checker/engine/automata/minimise.hpp>
#include <lockcheck/checker/support/graphs.hpp>

namespace lockcheck::checker {
namespace {

enum Stage : int { kBeforeAccess, kInDoorway, kWaiting, kStages };

bool in_lock(const Node& node) { return node.standing.phase == Phase::lock; }

/// The nodes at which a thread may have to wait: those that block, or lie on a cycle within the call. A protocol
/// that marks its doorway may loop before the mark, but only where it cannot get out of the call without one.
std::vector<bool> waiting_points(const Automaton& automaton) {
  const int size = int(automaton.size());
  std::vector<Arc> within_call;
  std::vector<Arc> unmarked_backwards;
  std::vector<int> marking;
  std::vector<int> ending_unmarked;
  for (NodeId node = 0; node < size; ++node) {
    if (!in_lock(automaton[node])) continue;
    for_each_edge(automaton[node], [&](const Edge& edge) {
      if (edge.target == kNoNode) return;
      const bool ends = edge.events.meets(kEndsCall);
      if (!ends) within_call.push_back({node, edge.target});
      if (edge.events.has(Event::doorway)) {
        marking.push_back(node);
      } else if (ends) {
        ending_unmarked.push_back(node);
      } else {
        unmarked_backwards.push_back({edge.target, node});
      }
    });
  }
  std::vector<bool> waits = on_cycle(size, within_call);
  const std::vector<bool> may_mark = reachable(size, unmarked_backwards, marking);
  const std::vector<bool> may_escape = reachable(size, unmarked_backwards, ending_unmarked);
  for (NodeId node = 0; node < size; ++node) {
    waits[node] = (waits[node] || automaton[node].action.may_block) && (!may_mark[node] || may_escape[node]);
  }
  return waits;
}

std::string phrase_for(const Node& last, const Shape& shape) {
  if (last.standing.phase != Phase::lock) return "as the call begins";
  std::string phrase = fmt::format("after {}", last.origin.verb);
  if (last.action.location != kNowhere) {
    // The threads' own elements of one array would otherwise each get a phrase.
    const std::string& name = shape.locations[last.action.location].name;
    phrase += " " + name.substr(0, name.find('['));
    if (const std::size_t field = name.rfind("]."); field != std::string::npos) phrase += name.substr(field + 1);
  }
  const Site site = last.origin.site;
  if (site.line == 0) return phrase;
  return fmt::format("{} ({}:{})", phrase, std::filesystem::path(site.file).filename().string(), site.line);
}

}  // namespace

Automaton with_doorway(const Automaton& automaton, const Shape& shape, std::set<std::string>& ends,
                       const Budget& budget) {
  const std::vector<bool> waits = waiting_points(automaton);
  const auto stage_after = [&](const Node& node, int stage, const Edge& edge) -> int {
    const Node& target = automaton[edge.target];
    if (!in_lock(target)) return kBeforeAccess;
    if (stage == kWaiting || edge.events.has(Event::doorway)) return kWaiting;
    const bool accessed = stage == kInDoorway || node.action.kind != Kind::local;
    // The doorway includes the first access, unless that may never come.
    const bool is_first_access = !accessed && target.action.kind != Kind::local && !target.action.may_block;
    if (waits[edge.target] && !is_first_access) return kWaiting;
    return accessed ? kInDoorway : kBeforeAccess;
  };
  const Automaton staged = unfold(0, automaton.size() * kStages, [&](int key, const auto& id_of) {
    const int stage = key % kStages;
    Node node = automaton[key / kStages];
    node.waiting = stage == kWaiting;
    for_each_edge(node, [&](Edge& edge) {
      if (edge.target == kNoNode) return;
      const int next = stage_after(node, stage, edge);
      if (next == kWaiting && stage != kWaiting) ends.insert(phrase_for(node, shape));
      edge.target = id_of(edge.target * kStages + next);
    });
    return node;
  });
  return minimise(staged, budget);
}

}  // namespace lockcheck::checker
