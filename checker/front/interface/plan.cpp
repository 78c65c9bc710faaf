#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/erase.hpp>
#include <lockcheck/checker/front/interface/conversions.hpp>
#include <lockcheck/checker/front/interface/plan.hpp>
#include <lockcheck/specs/client.hpp>

namespace lockcheck::checker {
namespace {

bool has_number(const Function& function) {
  return std::ranges::any_of(function.parameters, [](const Parameter& parameter) {
    return parameter.type.kind == Type::number && !parameter.type.is_indirect() && !parameter.has_default;
  });
}

const std::string& obstacle_of(const PlannedWay& way) {
  return way.leave && way.enter.call.obstacle.empty() ? way.leave->call.obstacle : way.enter.call.obstacle;
}

bool needs_setting(const PlannedWay& way) {
  return !way.enter.call.settings.empty() || (way.leave && !way.leave->call.settings.empty());
}

/// Pairs a locking call with the unlocking call that fits best: shared or exclusive alike, taking what the first
/// returned, and with a matching verb. An optimistic read is paired with the `validation` that is given.
PlannedWay way_through(const Pick& enter, const Reading& reading, CallContext context,
                       const Pick* validation = nullptr) {
  std::vector<PlannedWay> ways;
  const bool has_own = enter.mode != Mode::shared || std::ranges::count(reading.leaves, enter.mode, &Pick::mode) > 0;
  // An upgrade from an optimistic read takes what the read has begun with.
  const auto read = std::ranges::find(reading.enters, Mode::optimistic, &Pick::mode);
  const Call begun = enter.from == Mode::optimistic ? call_to_use(read->function, context) : Call{};
  if (enter.from == Mode::optimistic) std::tie(context.enter, context.entered) = std::pair(&read->function, &begun);
  for (const Pick& leave : reading.leaves) {
    const bool is_for_both =
        leave.mode == Mode::exclusive && (leave.is_named || meaning_of(leave.function.name).reading == 0);
    if (has_own ? leave.mode != enter.mode : !is_for_both) continue;
    if (validation != nullptr && &leave != validation) continue;
    context.other_takes_number = has_number(leave.function);
    const Call entered = call_to_use(enter.function, context);
    const Call left = call_to_use(leave.function, {context.language, context.lock, &enter.function, &entered,
                                                   entered.takes_number, false, false, context.is_semaphore});
    ways.push_back({{enter, entered}, Use{leave, left}});
  }
  const auto misfit = [](const PlannedWay& way) {
    const Call& in = way.enter.call;
    const Call& out = way.leave->call;
    return std::tuple(!obstacle_of(way).empty(), needs_setting(way), in.node.has_value() != out.node.has_value(),
                      in.takes_number != out.takes_number, way.enter.pick.family != way.leave->pick.family,
                      !out.takes_token);
  };
  PlannedWay way =
      ways.empty() ? PlannedWay{{enter, call_to_use(enter.function, context)}} : std::ranges::min(ways, {}, misfit);
  const Type& result = enter.function.result;
  const bool returns_status =
      (result.kind == Type::number || result.kind == Type::enumeration) && way.leave && !way.leave->call.takes_token;
  if (enter.conversion == Meaning::upgrades && !enter.is_named && returns_status) way.enter.pick.tries = true;
  // With a timeout and a result, it can fail, whatever its name.
  const auto is_time = [](const std::string& shown) { return shown == "timeout" || shown == "deadline"; };
  if (result.kind != Type::nothing && result.kind <= Type::enumeration &&
      std::ranges::any_of(way.enter.call.shown, is_time))
    way.enter.pick.tries = true;
  if (ways.empty() && (result.kind != Type::other || result.is_indirect() || enter.conversion != Meaning::none))
    way.enter.call.obstacle = fmt::format("nothing undoes {}(); name it with --{}", enter.function.name,
                                          kDutyFlags[std::size_t(duty_of({{}, enter.mode}, true))]);
  const auto is_mute = [](const Use& use) {
    const Type& answer = use.pick.function.result;
    return answer.kind == Type::nothing && !answer.is_indirect() && !use.call.takes_restart_flag;
  };
  if (enter.tries && is_mute(way.enter))
    way.enter.call.obstacle =
        fmt::format("{}() returns nothing that could say whether it got the lock; if it always does, name it with --{}",
                    enter.function.name,
                    kDutyFlags[std::size_t(duty_of({{}, enter.mode, false, {}, false, enter.conversion}, false))]);
  if (enter.mode == Mode::optimistic && way.leave && is_mute(*way.leave))
    way.leave->call.obstacle = way.leave->pick.function.name +
                               "() returns nothing that could say whether the read was valid; if it ends a shared "
                               "lock, name the two with --lock-shared and --unlock-shared";
  return way;
}

/// The constructor that takes the least, or a thread's number.
PlannedWay way_through(const Class& guard, const Class& lock, bool is_told_to_read) {
  std::vector<PlannedWay> ways;
  for (Function constructor : guard.constructors) {
    if (constructor.parameters.empty() || std::ranges::count(lock.lineage, constructor.parameters[0].type.name) == 0)
      continue;
    constructor.name = guard.name;
    const Call call = call_to_use(
        constructor,
        {.language = Language::cxx, .other_takes_number = true, .is_guard = true, .is_readers = is_told_to_read});
    if (is_told_to_read && std::ranges::none_of(constructor.parameters, says_whether_to_write)) continue;
    const bool reads = is_told_to_read || is_readers_guard(boost::erase_first_copy(guard.name, lock.name));
    ways.push_back({{{constructor, reads ? Mode::shared : Mode::exclusive}, call}, {}, guard.full_name});
  }
  return std::ranges::min(ways, {}, [](const PlannedWay& way) {
    return std::tuple(!obstacle_of(way).empty(), needs_setting(way), way.enter.call.code.size());
  });
}

void add_ways_through(const Class& guard, const Class& lock, std::vector<PlannedWay>& ways) {
  std::vector<Pick> picks{ways.emplace_back(way_through(guard, lock, false)).enter.pick};
  const auto has_side = [&](const Function& constructor) {
    return constructor.parameters.size() > 1 &&
           std::ranges::count(lock.lineage, constructor.parameters[0].type.name) > 0 &&
           std::ranges::any_of(constructor.parameters, says_whether_to_write);
  };
  if (std::ranges::any_of(guard.constructors, has_side))
    picks.push_back(ways.emplace_back(way_through(guard, lock, true)).enter.pick);
  for (const Function& member : guard.members) {
    if (const Pick pick = pick_by_name(member, meaning_of(member.name)); pick.conversion != Meaning::none)
      picks.push_back(pick);
  }
  for (const Pick& pick : with_conversions_settled(picks)) {
    if (pick.conversion != Meaning::none)
      ways.push_back({{pick, call_to_use(pick.function, {Language::cxx})}, {}, guard.full_name});
  }
}

/// Whether a locking call returns the guard, whose only constructor takes the lock. That constructor may adopt a lock
/// that is already held, so it is not called by itself.
bool is_made_by_way_in(const Class& guard, const Reading& reading) {
  const auto takes_lock = [&](const Function& constructor) {
    return !constructor.parameters.empty() &&
           std::ranges::count(reading.type->lineage, constructor.parameters[0].type.name) > 0;
  };
  const auto returns_it = [&](const Pick& enter) { return enter.function.result.name == guard.name; };
  return std::ranges::count_if(guard.constructors, takes_lock) == 1 && std::ranges::any_of(reading.enters, returns_it);
}

/// A call that ends a mode is of no use without one that begins it.
void require_pairs(const Reading& reading) {
  for (const Pick& leave : reading.leaves) {
    const bool is_unusual = leave.mode == Mode::optimistic || leave.mode == Mode::upgrade;
    if (leave.is_named && is_unusual && std::ranges::count(reading.enters, leave.mode, &Pick::mode) == 0) {
      throw InputError(fmt::format("nothing begins what {}() ends; name it with --{}", leave.function.name,
                                   kDutyFlags[std::size_t(duty_of({{}, leave.mode}, false))]));
    }
  }
}

std::optional<Type> lock_type_of(const Reading& reading) {
  for (const std::vector<Pick>* picks : {&reading.enters, &reading.leaves}) {
    for (const Pick& pick : *picks) {
      if (const Parameter* const lock = lock_parameter(pick.function)) return lock->type;
    }
  }
  return std::nullopt;
}

void choose_ways(std::vector<PlannedWay>& ways) {
  const std::vector<PlannedWay> all = ways;
  const auto is_easy = [](const PlannedWay& way) { return obstacle_of(way).empty() && !needs_setting(way); };
  std::erase_if(ways, [&](const PlannedWay& way) {
    // If one overload takes a thread's number and another finds it by itself, only one of them is used.
    const bool has_better_form = std::ranges::any_of(all, [&](const PlannedWay& other) {
      return is_easy(other) && other.enter.pick.function.name == way.enter.pick.function.name &&
             other.enter.pick.mode != Mode::optimistic &&
             (!is_easy(way) || (other.enter.call.takes_number && !way.enter.call.takes_number));
    });
    const bool is_named =
        way.enter.pick.is_named || (way.enter.pick.mode == Mode::optimistic && way.leave && way.leave->pick.is_named);
    if (is_named && !has_better_form && !obstacle_of(way).empty())
      throw InputError(obstacle_of(way) + ". Or call it from an adapter");
    const bool is_needed = way.enter.pick.is_named || std::ranges::none_of(all, is_easy);
    return has_better_form || !obstacle_of(way).empty() || (needs_setting(way) && !is_needed);
  });
  if (ways.empty())
    throw InputError(all.empty() ? "with --unlock, only the lock functions that you name are called; add --lock"
                                 : obstacle_of(all[0]) + ". Or call it from an adapter");
  if (ways.size() > specs::kMostWays)
    throw InputError("the lock has more than 64 ways in; name some with --lock and --unlock");
  // If every call seems to be for readers, mutual exclusion would hold vacuously. A word such as "read" is then taken
  // as part of the lock's name.
  if (std::ranges::all_of(ways, [](const PlannedWay& way) { return way.enter.pick.mode <= Mode::shared; })) {
    if (ways[0].guard.empty())
      throw InputError("every way into the lock is a reader's, so nothing is excluded; name a writer's with --lock");
    for (PlannedWay& way : ways) way.enter.pick.mode = Mode::exclusive;
  }
  // Saved schedules choose a way by its number, so those that the first release knew keep theirs.
  std::ranges::stable_sort(ways, {}, [](const PlannedWay& way) {
    const std::string& name = way.enter.pick.function.name;
    const bool is_standard = std::ranges::any_of(
        kDutyKeys, [&](const char* key) { return name == key || name == std::string("lockcheck_") + key; });
    const bool is_guard = !way.guard.empty();
    const Pick& pick = way.enter.pick;
    return std::tuple(pick.conversion != Meaning::none, pick.mode == Mode::optimistic || pick.mode == Mode::upgrade,
                      !is_standard && !way.guard.starts_with("lockcheck_class"), is_guard,
                      !is_guard && pick.mode == Mode::shared, pick.tries);
  });
}

}  // namespace

bool CallPlan::is_returned() const {
  return lock && init && init->pick.function.result.identity == lock->identity &&
         std::ranges::count(init->call.shown, "lock") == 0;
}

bool CallPlan::is_handed_out() const { return init && std::ranges::count(init->call.shown, "&lock") > 0; }

Call construction_of(const Class& type, const CallContext& context) {
  std::vector<Call> calls;
  for (Function constructor : type.constructors) {
    constructor.name = type.name;
    calls.push_back(call_to_set_up(constructor, context));
  }
  if (!type.declares_constructors) return {};
  if (calls.empty()) return {.code = {}, .shown = {}, .obstacle = type.full_name + " has no public constructor"};
  return std::ranges::min(calls, {}, [&](const Call& call) {
    return std::tuple(!call.obstacle.empty(), context.is_semaphore && call.settings.empty(), call.settings.size(),
                      call.code.size());
  });
}

CallPlan plan_object(const Reading& reading, CallContext context) {
  CallPlan plan{reading.type ? std::nullopt : lock_type_of(reading)};
  plan.is_semaphore = context.is_semaphore;
  context.lock = plan.lock ? &*plan.lock : nullptr;
  if (reading.type) plan.constructor = construction_of(*reading.type, context);
  if (reading.type && plan.is_semaphore && !plan.constructor->settings.empty()) {
    const Call uncounted = construction_of(*reading.type);
    if (uncounted.obstacle.empty() && uncounted.code.empty())
      plan.counted_constructor = std::exchange(plan.constructor, uncounted);
  }
  if (plan.constructor && !plan.constructor->obstacle.empty())
    throw InputError(plan.constructor->obstacle + "; an adapter can make the lock");
  if (reading.init) plan.init = Use{*reading.init, call_to_set_up(reading.init->function, context)};
  const bool is_optional = reading.type && reading.init && !reading.init->is_named;
  if (is_optional && (!plan.init->call.obstacle.empty() || !plan.init->call.settings.empty())) plan.init.reset();
  if (plan.init && !plan.init->call.obstacle.empty())
    throw InputError(plan.init->call.obstacle + "; name another with --init, or write an adapter");
  if (plan.lock && !plan.lock->is_complete &&
      !(plan.init && (plan.init->pick.function.result.identity == plan.lock->identity ||
                      std::ranges::count(plan.init->call.shown, "&lock") > 0)))
    throw InputError("the type of the lock, " + plan.lock->identity +
                     ", is not defined here. Name the function that makes one with --init");
  for (const Function& function : reading.all) {
    if (!plan.lock || function.is_macro || function.parameters.size() != 1 ||
        function.parameters[0].type.identity != plan.lock->identity)
      continue;
    const bool frees = (plan.is_returned() || plan.is_handed_out()) && function.result.kind == Type::nothing &&
                       has_word(function.name, {"free", "delete"});
    if (frees || meaning_of(function.name).kind == Meaning::destroys)
      plan.destroy = Use{{function}, call_to_set_up(function, context)};
  }
  return plan;
}

CallPlan plan_calls(const Reading& reading, Language language) {
  CallContext context{.language = language, .is_semaphore = reading.is_semaphore()};
  CallPlan plan = plan_object(reading, context);
  context.lock = plan.lock ? &*plan.lock : nullptr;
  require_pairs(reading);
  for (const Pick& enter : with_conversions_settled(reading.enters)) {
    const std::size_t before = plan.ways.size();
    for (const Pick& leave : reading.leaves) {
      if (enter.mode == Mode::optimistic && leave.mode == Mode::optimistic)
        plan.ways.push_back(way_through(enter, reading, context, &leave));
    }
    if (plan.ways.size() == before) plan.ways.push_back(way_through(enter, reading, context));
  }
  for (const Class& guard : reading.guards) {
    if (!is_made_by_way_in(guard, reading)) add_ways_through(guard, *reading.type, plan.ways);
  }
  choose_ways(plan.ways);
  link_conversions(plan.ways);
  return plan;
}

}  // namespace lockcheck::checker
