// Where a doorway ends: at an access that can block, or that lies on a cycle of the minimised automaton in that call.
#include <map>
#include <random/naive.hpp>
#include <tuple>

namespace lockcheck::tests::naive {
namespace {

struct Step {
  int value;
  std::optional<int> written;
  Feat feat;
  bool spurious;
  int target;  ///< -1 if it writes a value that no run writes

  auto operator<=>(const Step&) const = default;
};

struct Automaton {
  std::vector<Thread> nodes;
  std::vector<std::vector<Step>> steps;
};

Automaton automaton_of(const Script& script, int me, const std::vector<std::set<int>>& values) {
  Automaton automaton{{Thread{}}, {}};
  std::map<Thread, int> ids{{Thread{}, 0}};
  while (automaton.steps.size() < automaton.nodes.size()) {
    const Thread thread = automaton.nodes[automaton.steps.size()];
    const Intent intent = intent_of(script, me, thread);
    const bool reads = intent.cell >= 0 && intent.kind != Intent::sleep && intent.kind != Intent::wake;
    std::vector<Step> steps;
    for (const int value : reads ? values[intent.cell] : std::set{0}) {
      std::vector<Option> options = options_of(script, me, thread, value);
      if (intent.kind == Intent::sleep) options.insert(options.begin(), {woken(thread)});
      for (const Option& option : options) {
        if (option.written && !values[intent.cell].contains(*option.written)) {
          steps.push_back({value, option.written, option.feat, false, -1});
          continue;
        }
        const auto [entry, fresh] = ids.try_emplace(option.next, int(automaton.nodes.size()));
        if (fresh) automaton.nodes.push_back(option.next);
        steps.push_back({value, option.written, option.feat, option.spurious, entry->second});
      }
    }
    automaton.steps.push_back(steps);
  }
  return automaton;
}

std::vector<int> bisimulation_classes(const Script& script, int me, const Automaton& automaton) {
  std::vector<int> classes(automaton.nodes.size());
  for (std::size_t count = 0;;) {
    std::map<std::tuple<int, Where, bool, Intent, std::vector<Step>>, int> numbers;
    std::vector<int> refined;
    for (std::size_t node = 0; node < classes.size(); ++node) {
      const Thread& thread = automaton.nodes[node];
      std::vector<Step> steps = automaton.steps[node];
      for (Step& step : steps) step.target = step.target < 0 ? -1 : classes[step.target];
      const std::tuple key{classes[node], thread.where, thread.reads, intent_of(script, me, thread), steps};
      refined.push_back(numbers.try_emplace(key, int(numbers.size())).first->second);
    }
    if (numbers.size() == count) return classes;
    count = numbers.size();
    classes = refined;
  }
}

}  // namespace

std::set<Thread> waiting_points(const Script& script, int me, const std::vector<std::set<int>>& values) {
  const Automaton automaton = automaton_of(script, me, values);
  const std::vector<int> classes = bisimulation_classes(script, me, automaton);
  std::set<Thread> points;
  for (std::size_t start = 0; start < classes.size(); ++start) {
    bool waits = intent_of(script, me, automaton.nodes[start]).may_block;
    std::set<int> seen;
    for (std::vector<int> open{int(start)}; !open.empty();) {
      const int node = open.back();
      open.pop_back();
      for (const Step& step : automaton.steps[node]) {
        if (step.target < 0 || step.feat != Feat::none) continue;
        waits = waits || classes[step.target] == classes[start];
        if (seen.insert(step.target).second) open.push_back(step.target);
      }
    }
    if (waits) points.insert(automaton.nodes[start]);
  }
  return points;
}

}  // namespace lockcheck::tests::naive
