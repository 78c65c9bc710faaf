#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/interface/conversions.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

/// What the way keeps from its first call to its last. A conversion must keep the same.
std::string kept_by(const PlannedWay& way) {
  if (!way.leave) return "guard " + (way.guard.empty() ? way.enter.pick.function.name : way.guard);
  if (way.leave->call.takes_token) return "token " + way.enter.pick.function.name;
  return way.leave->call.node ? way.leave->call.node->identity : "";
}

bool can_follow(const PlannedWay& conversion, const PlannedWay& way) {
  if (way.enter.pick.mode != conversion.enter.pick.from) return false;
  if (way.enter.pick.mode != Mode::optimistic) return kept_by(way) == kept_by(conversion);
  return conversion.enter.call.takes_token == way.leave->call.takes_token;
}

}  // namespace

std::vector<Pick> with_conversions_settled(std::vector<Pick> enters) {
  std::set<Mode> modes{Mode::exclusive};
  for (const Pick& pick : enters) {
    if (pick.conversion == Meaning::none) modes.insert(pick.mode);
  }
  const auto first_of = [&](std::initializer_list<Mode> likely) {
    const auto* const mode = std::ranges::find_if(likely, [&](Mode one) { return modes.contains(one); });
    return mode == likely.end() ? Mode::none : *mode;
  };
  for (Pick& pick : enters) {
    if (pick.conversion == Meaning::none) continue;
    const bool is_upgrade = pick.conversion == Meaning::upgrades;
    // One with more parameters than a plain lock function is given the version that was read.
    const bool takes_version =
        modes.contains(Mode::optimistic) && std::ranges::any_of(pick.function.parameters, [](const Parameter& one) {
          return one.type.kind == Type::number && !surely_names_thread(one.name);
        });
    if (pick.from == Mode::none)
      pick.from = !is_upgrade     ? Mode::exclusive
                  : takes_version ? Mode::optimistic
                                  : first_of({Mode::upgrade, Mode::shared, Mode::optimistic});
    if (pick.mode == Mode::none) pick.mode = is_upgrade ? Mode::exclusive : first_of({Mode::shared, Mode::upgrade});
  }
  std::erase_if(enters, [&](const Pick& pick) {
    if (pick.conversion == Meaning::none ||
        (modes.contains(pick.from) && modes.contains(pick.mode) && pick.from != pick.mode))
      return false;
    if (!pick.is_named) return true;
    throw InputError(
        fmt::format("{}() needs a weaker way to hold the lock, and none was found; name one with --lock-shared{}",
                    pick.function.name,
                    pick.conversion == Meaning::upgrades ? ", --lock-upgrade or --read-begin" : " or --lock-upgrade"));
  });
  return enters;
}

void link_conversions(std::vector<PlannedWay>& ways) {
  const std::vector<PlannedWay> all = ways;
  std::erase_if(ways, [&](const PlannedWay& conversion) {
    const auto leads_to_it = [&](const PlannedWay& way) {
      return way.enter.pick.from == Mode::none && can_follow(conversion, way);
    };
    if (conversion.enter.pick.from == Mode::none || std::ranges::any_of(all, leads_to_it)) return false;
    if (!conversion.enter.pick.is_named) return true;
    throw InputError(conversion.enter.pick.function.name +
                     "() cannot be given the token or the node of the call before it. Call it from an adapter");
  });
  for (PlannedWay& conversion : ways) {
    for (std::size_t way = 0; way < ways.size(); ++way)
      conversion.follows |= can_follow(conversion, ways[way]) ? std::uint64_t{1} << way : 0;
  }
}

bool may_let_go(const Pick& pick) {
  return pick.conversion == Meaning::upgrades && pick.from == Mode::shared && !pick.tries &&
         pick.function.result.kind == Type::boolean &&
         (pick.is_named || words_in(pick.function.name) == std::vector<std::string>{"upgrade", "to", "writer"});
}

}  // namespace lockcheck::checker
