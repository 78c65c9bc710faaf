#include <deque>
#include <lockcheck/checker/engine/layers/shifted_counters.hpp>
#include <lockcheck/checker/engine/layers/wrapper.hpp>
#include <lockcheck/checker/engine/memory/sc/sequential.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <unordered_map>

namespace lockcheck::checker {
namespace {

constexpr int kNoEarlier = -1;

/// For each number that a field may hold, the one that it held a round earlier.
struct Earlier {
  Field field;
  std::vector<int> numbers;
};

std::vector<int> earlier_values(const System& system, LocationId location, Value step) {
  const std::vector<Value>& domain = system.domains[location];
  std::unordered_map<Value, ValueId> by_later;
  for (ValueId id = 0; id < ValueId(domain.size()); ++id)
    by_later[(domain[id] + step) & low_bits(8 * system.shape->locations[location].bytes)] = id;
  std::vector<int> earlier;
  earlier.reserve(domain.size());
  for (const Value value : domain) earlier.push_back(by_later.contains(value) ? by_later[value] : kNoEarlier);
  return earlier;
}

/// Walks the automaton in step with itself a round earlier.
std::vector<int> earlier_nodes(const Automaton& automaton, const std::map<LocationId, std::vector<int>>& values) {
  std::vector<int> earlier(automaton.size(), kNoEarlier);
  earlier[0] = 0;
  for (std::deque<NodeId> queue{0}; !queue.empty(); queue.pop_front()) {
    const Node& node = automaton[queue.front()];
    const Node& before = automaton[earlier[queue.front()]];
    const auto shifted = reads(node.action.kind) ? values.find(node.action.location) : values.end();
    for (std::size_t row = 0; row < node.rows.size(); ++row) {
      const int row_before = shifted == values.end() ? int(row) : shifted->second[row];
      if (row_before == kNoEarlier || node.rows[row].size() != before.rows[row_before].size()) continue;
      for (std::size_t index = 0; index < node.rows[row].size(); ++index) {
        const NodeId target = node.rows[row][index].target;
        const NodeId image = before.rows[row_before][index].target;
        if (target == kNoNode || image == kNoNode || earlier[target] != kNoEarlier) continue;
        const Node& one = automaton[target];
        const Node& other = automaton[image];
        if (one.action != other.action || one.standing != other.standing || one.waiting != other.waiting) continue;
        earlier[target] = image;
        queue.push_back(target);
      }
    }
  }
  return earlier;
}

std::vector<Earlier> round_back(const SequentialMachine& machine, const Shift& shift) {
  const System& system = machine.system();
  std::map<LocationId, std::vector<int>> values;
  std::vector<Earlier> fields;
  for (const auto& [location, step] : shift) {
    if (std::size_t(location) >= system.domains.size() || system.domains[location].size() == 1) continue;
    fields.push_back({machine.value_field(location), values[location] = earlier_values(system, location, step)});
  }
  for (int thread = 0; !values.empty() && thread < int(system.threads.size()); ++thread)
    fields.push_back({machine.node_field(thread), earlier_nodes(system.threads[thread], values)});
  return fields;
}

/// Whether going a round back and swapping two threads give the same state in either order.
bool commutes(const std::vector<Earlier>& round, const StateMap& swap) {
  const auto earlier = [&](const Field& field, int number) {
    const auto found = std::ranges::find(round, field, &Earlier::field);
    return found == round.end() ? number : found->numbers[number];
  };
  return std::ranges::all_of(swap.coded, [&](const StateMap::Coded& coded) {
    for (int number = 0; number < int(coded.values.size()); ++number) {
      if (coded.values[number] < 0) continue;  // no state has it
      const int before = earlier(coded.from, number);
      const int of_image = earlier(coded.to, coded.values[number]);
      if (before == kNoEarlier || of_image == kNoEarlier ? before != of_image : coded.values[before] != of_image)
        return false;
    }
    return true;
  });
}

class ShiftedMachine final : public MachineWrapper {
 public:
  ShiftedMachine(std::unique_ptr<Machine> plain, std::vector<std::vector<Earlier>> rounds)
      : MachineWrapper(std::move(plain)), rounds_(std::move(rounds)) {}

  void expand(const Word* state, Successors& out) const override {
    inner().expand(state, out);
    for (std::size_t at = 0; at < out.states.size(); at += words()) {
      for (int rounds = 0; rounds < threshold::kMostRoundsBack && goes_back(&out.states[at]); ++rounds) {
      }
    }
  }

  [[nodiscard]] StateMap map_of(const Swap& swap) const override {
    StateMap map = inner().map_of(swap);
    map.is_whole =
        map.is_whole && std::ranges::all_of(rounds_, [&](const auto& round) { return commutes(round, map); });
    return map;
  }

 private:
  bool goes_back(Word* state) const {
    for (const std::vector<Earlier>& round : rounds_) {
      const auto has_earlier = [&](const Earlier& one) { return one.numbers[one.field.get(state)] != kNoEarlier; };
      if (round.empty() || !std::ranges::all_of(round, has_earlier)) continue;
      for (const Earlier& one : round) one.field.set(state, Word(one.numbers[one.field.get(state)]));
      return true;
    }
    return false;
  }

  std::vector<std::vector<Earlier>> rounds_;
};

}  // namespace

std::unique_ptr<Machine> shifted_machine(const System& system, const std::vector<Shift>& shifts) {
  auto plain = std::make_unique<SequentialMachine>(system);
  std::vector<std::vector<Earlier>> rounds;
  rounds.reserve(shifts.size());
  for (const Shift& shift : shifts) rounds.push_back(round_back(*plain, shift));
  return std::make_unique<ShiftedMachine>(std::move(plain), std::move(rounds));
}

}  // namespace lockcheck::checker
