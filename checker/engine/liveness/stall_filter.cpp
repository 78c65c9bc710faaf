#include <algorithm>
#include <lockcheck/checker/engine/liveness/stall_filter.hpp>
#include <lockcheck/checker/support/graphs.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <map>
#include <set>

namespace lockcheck::checker {
namespace {

/// A set of one location's values.
using Values = std::uint64_t;
constexpr std::size_t kMostValues = 64;

/// Calls `visit(edge, value after)` for each edge that the node may take in a fair cycle while the location has
/// `value`.
template <class Visit>
void for_each_step(const Node& node, LocationId location, ValueId value, Visit visit) {
  const bool is_here = touches_value(node.action.kind) && node.action.location == location;
  const auto step = [&](const Edge& edge) {
    if (edge.target != kNoNode && !edge.events.has(Event::spurious))
      visit(edge, is_here && edge.writes() ? edge.written : value);
  };
  is_here&& reads(node.action.kind) ? void(std::ranges::for_each(node.row(value), step)) : for_each_edge(node, step);
}

bool can_keep_ending_calls(const Automaton& automaton, LocationId location, Values allowed) {
  std::vector<Arc> arcs;
  std::vector<Arc> endings;
  for (NodeId id = 0; id < NodeId(automaton.size()); ++id) {
    for (Values rest = allowed; rest != 0; rest &= rest - 1) {
      for_each_step(automaton[id], location, std::countr_zero(rest), [&](const Edge& edge, ValueId after) {
        if (((allowed >> after) & 1U) == 0) return;
        arcs.push_back({id, edge.target});
        if (edge.events.meets(kEndsCall)) endings.push_back(arcs.back());
      });
      if (automaton[id].action.location != location) break;  // its edges are the same for every value
    }
  }
  const std::vector<int> component = components(int(automaton.size()), arcs);
  return std::ranges::any_of(endings, [&](const Arc& arc) { return component[arc.from] == component[arc.to]; });
}

std::set<std::pair<ValueId, ValueId>> changes_by_others(const System& system, int thread, LocationId location) {
  std::set<std::pair<ValueId, ValueId>> changes;
  for (int other = 0; other < int(system.threads.size()); ++other) {
    for (const Node& node : system.threads[other]) {
      if (other == thread || node.action.location != location) continue;
      for (ValueId value = 0; value < ValueId(system.domains[location].size()); ++value) {
        for_each_step(node, location, value,
                      [&](const Edge& /*edge*/, ValueId after) { changes.emplace(value, after); });
      }
    }
  }
  return changes;
}

std::size_t edges_in(const Automaton& automaton) {
  std::size_t count = 0;
  for (const Node& node : automaton) for_each_edge(node, [&](const Edge& /*edge*/) { ++count; });
  return count;
}

}  // namespace

StallFilter::StallFilter(const Machine& machine) : machine_(machine), system_(machine.system()) {
  for (int thread = 0; thread < int(system_.threads.size()); ++thread) {
    const Automaton& automaton = system_.threads[thread];
    tests_.emplace_back(automaton.size());
    const std::size_t edges = edges_in(automaton);
    std::set<LocationId> read;
    for (const Node& node : automaton) {
      if (reads(node.action.kind)) read.insert(node.action.location);
    }
    for (const LocationId location : read) {
      const std::size_t values = system_.domains[location].size();
      if (values <= kMostValues && values * (edges + automaton.size() * values) <= threshold::kMostFilterArcs)
        add_tests(thread, location);
    }
  }
}

void StallFilter::add_tests(int thread, LocationId location) {
  const Automaton& automaton = system_.threads[thread];
  const int values = int(system_.domains[location].size());
  const int pairs = int(automaton.size()) * values;
  std::vector<Arc> steps;
  for (int pair = 0; pair < pairs; ++pair) {
    const Node& node = automaton[pair / values];
    if (node.action.may_block) steps.push_back({pair, pair});
    for_each_step(node, location, pair % values, [&](const Edge& edge, ValueId after) {
      if (!edge.events.meets(kEndsCall)) steps.push_back({pair, edge.target * values + after});
    });
  }
  std::vector<Arc> arcs = steps;
  for (const auto& [before, after] : changes_by_others(system_, thread, location)) {
    for (int first = 0; first < pairs; first += values) arcs.push_back({first + before, first + after});
  }
  const std::vector<int> component = components(pairs, arcs);
  std::vector<Values> values_in(pairs);
  std::vector<bool> possible(pairs);
  for (int pair = 0; pair < pairs; ++pair) values_in[component[pair]] |= Values{1} << unsigned(pair % values);
  for (const Arc& step : steps) {
    if (component[step.from] == component[step.to]) possible[component[step.from]] = true;
  }

  std::map<Values, ThreadSet> confined_by;
  const auto confined = [&](Values allowed) {
    const auto [entry, fresh] = confined_by.try_emplace(allowed);
    for (int other = 0; fresh && other < int(system_.threads.size()); ++other) {
      if (other != thread && !can_keep_ending_calls(system_.threads[other], location, allowed))
        entry->second |= thread_bit(other);
    }
    return entry->second;
  };
  for (NodeId id = 0; id < NodeId(automaton.size()); ++id) {
    Test test{location, {}};
    for (const int own : std::span(component).subspan(std::size_t(id) * values, values)) {
      test.by_value.push_back({possible[own], possible[own] ? confined(values_in[own]) : 0});
    }
    const auto tells = [](const Prospect& prospect) { return !prospect.possible || prospect.confined != 0; };
    if (std::ranges::any_of(test.by_value, tells)) tests_[thread][id].push_back(std::move(test));
  }
}

StallFilter::Prospect StallFilter::prospect_of(const Word* state, int thread, const Node& node) const {
  Prospect all{true};
  for (const Test& test : tests_[thread][&node - system_.threads[thread].data()]) {
    const Prospect& prospect = test.by_value[machine_.value_id(state, test.location)];
    if (!prospect.possible) return {};
    all.confined |= prospect.confined;
  }
  return all;
}

bool StallFilter::may_stall(const Word* state, int thread) const {
  const Prospect own = prospect_of(state, thread, machine_.node(state, thread));
  for (ThreadSet rest = own.confined; rest != 0; rest &= rest - 1) {
    const int other = std::countr_zero(rest);
    const Node& node = machine_.node(state, other);
    if (!at_rest(node.standing.phase) && !prospect_of(state, other, node).possible) return false;
  }
  return own.possible;
}

}  // namespace lockcheck::checker
