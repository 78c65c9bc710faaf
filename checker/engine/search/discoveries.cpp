#include <algorithm>
#include <lockcheck/checker/engine/search/discoveries.hpp>

namespace lockcheck::checker {
namespace {

constexpr std::size_t kMaxDiscoveries = 4096;

std::vector<int> numbers_of(const Machine& machine, const Word* state) {
  std::vector<int> numbers;
  const System& system = machine.system();
  numbers.reserve(system.threads.size() + system.domains.size());
  for (int thread = 0; thread < int(system.threads.size()); ++thread)
    numbers.push_back(machine.node(state, thread).raw);
  for (LocationId location = 0; location < LocationId(system.domains.size()); ++location)
    numbers.push_back(machine.drained_value_id(state, location));
  return numbers;
}

}  // namespace

void LevelDiscoveries::note(std::span<const Word> state) {
  machine_.expand(state.data(), out_);
  for (const Discovery& discovery : out_.discoveries) {
    State& least = least_state_[discovery];
    if (least.empty() || std::ranges::lexicographical_compare(state, least)) least.assign(state.begin(), state.end());
    if (least_state_.size() > kMaxDiscoveries) least_state_.erase(std::prev(least_state_.end()));
  }
}

std::vector<State> LevelDiscoveries::take_states() {
  std::set<State> states;
  for (auto& entry : least_state_) states.insert(std::move(entry.second));
  least_state_.clear();
  return {states.begin(), states.end()};
}

void LevelDiscoveries::add_to(std::set<Discovery>& known) const {
  for (const auto& [found, state] : least_state_) {
    if (known.size() == kMaxDiscoveries || known.contains(found)) continue;
    Discovery discovery = found;
    discovery.state = numbers_of(machine_, state.data());
    known.insert(std::move(discovery));
  }
}

}  // namespace lockcheck::checker
