#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <lockcheck/checker/engine/replay/wording.hpp>
#include <lockcheck/checker/report/dot.hpp>
#include <lockcheck/checker/report/sources.hpp>
#include <lockcheck/checker/support/graphs.hpp>
#include <lockcheck/checker/terms/trace.hpp>
#include <map>

namespace lockcheck::checker {
namespace {

constexpr const char* kAlarm = "#f8b4b4";
constexpr std::array kPhaseFills{"#eeeeee", "#fff3c4", "#c6f0d0", "#d6e4ff", "#fff3c4", "#eeeeee", "#cccccc"};

void require_small(std::size_t vertices, const char* what) {
  if (vertices > kMaxDotVertices) {
    throw InputError(
        fmt::format("the graph has more than {} {}, too many to draw; try fewer threads", kMaxDotVertices, what));
  }
}

std::string place_of(const Node& node) {
  std::string text(kPhaseNames[std::size_t(node.standing.phase)]);
  if (*node.origin.state != '\0') text += fmt::format(": {}", node.origin.state);
  if (node.origin.site.line != 0) text += fmt::format(", line {}", node.origin.site.line);
  if (node.action.kind == Kind::failure) return text + " (assertion fails)";
  return node.action.kind > Kind::failure ? text + " (not followed further)" : text;
}

std::string label_of(const System& system, const Node& node, Value value, const Edge& edge) {
  const Action& action = node.action;
  const std::string spurious = edge.events.has(Event::spurious) ? " (spurious)" : "";
  if (touches_value(action.kind)) {
    const auto written = edge.writes() ? std::optional(edge.value) : std::nullopt;
    return describe_access(system.shape->locations[action.location], action.kind, node.origin.verb, value, written) +
           spurious;
  }
  const std::string place = action.location == kNowhere ? "" : " " + system.shape->locations[action.location].name;
  if (action.kind == Kind::sleep)
    return (edge.alternative == kTimedOut ? "times out on" : "woken from") + place + spurious;
  return node.origin.verb + place + (action.alternatives > 1 ? fmt::format(" {}", edge.alternative) : "");
}

DotVertex vertex_of(const Machine& machine, const State& state, Findings findings) {
  const System& system = machine.system();
  std::vector<std::string> lines;
  lines.reserve(system.threads.size() + system.domains.size());
  for (int thread = 0; thread < system.shape->threads(); ++thread) {
    lines.push_back(fmt::format("{} {}", thread, place_of(machine.node(state.data(), thread))));
  }
  for (LocationId id = 0; id < LocationId(system.domains.size()); ++id) {
    const Location& location = system.shape->locations[id];
    if (system.domains[id].size() > 1)
      lines.push_back(location.name + " = " + location.text(machine.value(state.data(), id)));
  }
  const bool wrong = (findings & (finding::kConflict | finding::kFailure)) != 0;
  const Phase shade = (findings & finding::kSomeoneInside) != 0 ? Phase::critical : Phase::remainder;
  return {printable(fmt::format("{}", fmt::join(lines, "\n"))), wrong ? kAlarm : kPhaseFills[std::size_t(shade)]};
}

}  // namespace

std::string automaton_dot(const System& system, int thread, const std::string& title) {
  const Automaton& automaton = system.threads[thread];
  require_small(automaton.size(), "nodes");
  std::vector<DotVertex> vertices;
  std::vector<Arc> arcs;
  for (NodeId id = 0; id < NodeId(automaton.size()); ++id) {
    const Node& node = automaton[id];
    const char* const fill = node.action.kind == Kind::failure ? kAlarm : kPhaseFills[std::size_t(node.standing.phase)];
    vertices.push_back({printable(place_of(node)), fill});
    std::map<NodeId, std::vector<std::string>> labels;
    for (std::size_t row = 0; row < node.rows.size(); ++row) {
      const Value value = reads(node.action.kind) ? system.domains[node.action.location][node.first_row + row] : 0;
      for (const Edge& edge : node.rows[row]) {
        if (edge.target != kNoNode) labels[edge.target].push_back(label_of(system, node, value, edge));
      }
    }
    for (const auto& [target, texts] : labels)
      arcs.push_back({id, target, printable(fmt::format("{}", fmt::join(texts, "\n")))});
  }
  return to_dot(printable(title), vertices, arcs);
}

std::string states_dot(const Machine& machine, const std::string& title) {
  std::vector<State> states{machine.initial()};
  std::map<State, int> ids{{states[0], 0}};
  std::vector<DotVertex> vertices;
  std::vector<Arc> arcs;
  Successors out;
  for (int from = 0; from < int(states.size()); ++from) {
    require_small(states.size(), "states");
    machine.expand(states[from].data(), out);
    vertices.push_back(vertex_of(machine, states[from], out.findings));
    for (std::size_t index = 0; index < out.moves.size(); ++index) {
      const Word* const words = &out.states[index * machine.words()];
      const auto [entry, fresh] = ids.try_emplace(State(words, words + machine.words()), int(states.size()));
      if (fresh) states.push_back(entry->first);
      const Turn& turn = out.moves[index].turn;
      const char* const verb = turn.kind == TurnKind::step ? machine.node(states[from].data(), turn.thread).origin.verb
                                                           : kTurnKindNames[std::size_t(turn.kind)].data();
      const std::string place =
          turn.location == kNowhere ? "" : " " + machine.system().shape->locations[turn.location].name;
      arcs.push_back({from, entry->second, printable(fmt::format("{}: {}{}", turn.thread, verb, place))});
    }
  }
  return to_dot(printable(title), vertices, arcs);
}

}  // namespace lockcheck::checker
