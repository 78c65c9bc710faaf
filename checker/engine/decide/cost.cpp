#include <lockcheck/checker/engine/decide/cost.hpp>
#include <lockcheck/checker/engine/decide/cycles.hpp>

namespace lockcheck::checker {
namespace {

/// A passage, from the remainder back to it. The graph includes the remainder, since the step that leaves it may make a
/// remote reference.
constexpr Watch kPassage{.stall = {{Phase::remainder, Phase::lock, Phase::critical, Phase::unlock}},
                         .ends = {Event::released, Event::gave_up},
                         .with_spurious = true,
                         .counted_of_watched = {Event::remote},
                         .seeks_stall = false};

/// A thread is in lock, and whoever is inside stays there.
constexpr Watch kWaitingBehindHolder{.stall = {{Phase::lock}, {Event::entered, Event::left}},
                                     .counted_of_watched = {Event::remote},
                                     .seeks_stall = false,
                                     .while_held = true};

}  // namespace

std::variant<Cost, Unreplayed> decide_cost(const Search& search, int thread, const Replayer& replay,
                                           const Budget& budget) {
  std::array searches{CycleSearch{kPassage, thread}, CycleSearch{kWaitingBehindHolder, thread}};
  for_each_cycle_search(searches.size(), search,
                        [&](std::size_t index) { seek_cycles(searches[index], search, budget); });
  const auto& [passage, waiting] = searches;
  Cost cost;
  std::string departure;
  const auto longest_side = [](const CycleSearch& cycles) {
    return &cycles.sides[cycles.sides[1].longest > cycles.sides[0].longest ? 1 : 0];
  };
  const auto trace_of = [&](const CycleSearch& cycles) {
    Replayed replayed =
        replay(longest_witness(cycles, *longest_side(cycles), search, budget).schedule, {Point::cost, thread});
    departure += replayed.departure;
    return replayed.trace;
  };
  const std::uint32_t longest = longest_side(passage)->longest;
  if (longest != kUnbounded) cost.worst_case = int(longest);
  if (longest > 0) cost.trace = trace_of(passage);
  cost.traffic_while_waiting = longest_side(waiting)->longest == kUnbounded;
  if (cost.traffic_while_waiting) cost.traffic_trace = trace_of(waiting);
  if (!departure.empty()) return Unreplayed{departure};
  return cost;
}

}  // namespace lockcheck::checker
