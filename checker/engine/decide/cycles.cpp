#include <lockcheck/checker/engine/cluster/sweeps.hpp>
#include <lockcheck/checker/engine/decide/cycles.hpp>
#include <lockcheck/checker/engine/liveness/component_search.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {
namespace {

Witness witness_of(const Search& search, const PortableVertex& start, const std::vector<int>& onwards, bool loops) {
  const Machine& machine = search.machine();
  std::vector<int> path = search.partition().path_to(start.state);
  Permutation renaming;
  State state = machine.initial();
  Successors out;
  for (const int move : path) {
    machine.expand(state.data(), out);
    renaming = renaming.then(out.moves[move].renaming);
    std::copy_n(&out.states[move * state.size()], state.size(), state.begin());
  }
  const auto loop_from = loops && !onwards.empty() ? std::optional(path.size()) : std::nullopt;
  path.insert(path.end(), onwards.begin(), onwards.end());
  return {machine.schedule_of(path, loop_from), renaming.inverse()[start.watched]};
}

Witness lasso(const CycleSearch& cycles, const PortableVertex& anchor, bool is_fair, const Search& search,
              const Budget& budget) {
  const auto cycle = search.is_spread() ? cycle_across_ranks : cycle_in_component;
  return witness_of(search, anchor, cycle(cycles, anchor, is_fair, search, budget), true);
}

}  // namespace

void seek_cycles(CycleSearch& cycles, const Search& search, const Budget& budget) {
  search.is_spread() ? sweep(cycles, search, budget) : search_components(cycles, search, budget);
}

void for_each_cycle_search(std::size_t count, const Search& search, const std::function<void(std::size_t)>& seek) {
  if (!search.is_spread() && search.size() >= threshold::kStatesWorthSharing)
    return search.partition().workers().share(count, seek);
  for (std::size_t index = 0; index < count; ++index) seek(index);
}

Witness stall_witness(const CycleSearch& cycles, const CycleSearch::Side& side, const Search& search,
                      const Budget& budget) {
  return lasso(cycles, *side.stall, true, search, budget);
}

Witness longest_witness(const CycleSearch& cycles, const CycleSearch::Side& side, const Search& search,
                        const Budget& budget) {
  if (side.longest == kUnbounded) return lasso(cycles, *side.longest_from, false, search, budget);
  return witness_of(search, *side.longest_from, side.longest_path, false);
}

}  // namespace lockcheck::checker
