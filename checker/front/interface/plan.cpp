#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/erase.hpp>
#include <lockcheck/checker/front/interface/plan.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

constexpr std::size_t kMostWays = 64;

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
/// returned, and with a matching verb.
PlannedWay way_through(const Pick& enter, const Reading& reading, CallContext context) {
  std::vector<PlannedWay> ways;
  const bool has_own = std::ranges::count(reading.leaves, enter.shared, &Pick::shared) > 0;
  for (const Pick& leave : reading.leaves) {
    const bool is_for_both = !leave.shared && (leave.is_named || meaning_of(leave.function.name).reading == 0);
    if (has_own ? leave.shared != enter.shared : !is_for_both) continue;
    context.other_takes_number = has_number(leave.function);
    const Call entered = call_to_use(enter.function, context);
    const Call left =
        call_to_use(leave.function, {context.language, context.lock, &enter.function, &entered, entered.takes_number});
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
  // With a timeout and a result, it can fail, whatever its name.
  const auto is_time = [](const std::string& shown) { return shown == "timeout" || shown == "deadline"; };
  if (result.kind != Type::nothing && result.kind <= Type::enumeration &&
      std::ranges::any_of(way.enter.call.shown, is_time))
    way.enter.pick.tries = true;
  if (ways.empty() && (result.kind != Type::other || result.is_indirect()))
    way.enter.call.obstacle =
        fmt::format("nothing undoes {}(); name it with --unlock{}", enter.function.name, enter.shared ? "-shared" : "");
  if (enter.tries && result.kind == Type::nothing && !result.is_indirect())
    way.enter.call.obstacle = enter.function.name + "() returns nothing that could say whether it got the lock";
  return way;
}

/// The constructor that takes the least, or a thread's number.
PlannedWay way_through(const Class& guard, const Class& lock) {
  std::vector<PlannedWay> ways;
  for (Function constructor : guard.constructors) {
    if (constructor.parameters.empty() || std::ranges::count(lock.lineage, constructor.parameters[0].type.name) == 0)
      continue;
    constructor.name = guard.name;
    const Call call =
        call_to_use(constructor, {.language = Language::cxx, .other_takes_number = true, .is_guard = true});
    ways.push_back(
        {{{constructor, is_readers_guard(boost::erase_first_copy(guard.name, lock.name))}, call}, {}, guard.full_name});
  }
  return std::ranges::min(ways, {}, [](const PlannedWay& way) {
    return std::tuple(!obstacle_of(way).empty(), needs_setting(way), way.enter.call.code.size());
  });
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
             (!is_easy(way) || (other.enter.call.takes_number && !way.enter.call.takes_number));
    });
    if (way.enter.pick.is_named && !has_better_form && !obstacle_of(way).empty())
      throw InputError(obstacle_of(way) + ". Or call it from an adapter");
    const bool is_needed = way.enter.pick.is_named || std::ranges::none_of(all, is_easy);
    return has_better_form || !obstacle_of(way).empty() || (needs_setting(way) && !is_needed);
  });
  if (ways.empty())
    throw InputError(all.empty() ? "with --unlock, only the lock functions that you name are called; add --lock"
                                 : obstacle_of(all[0]) + ". Or call it from an adapter");
  if (ways.size() > kMostWays)
    throw InputError("the lock has more than 64 ways in; name some with --lock and --unlock");
  // If every call seems to be for readers, mutual exclusion would hold vacuously. A word such as "read" is then taken
  // as part of the lock's name.
  if (std::ranges::all_of(ways, [](const PlannedWay& way) { return way.enter.pick.shared; })) {
    if (ways[0].guard.empty())
      throw InputError("every way into the lock is a reader's, so nothing is excluded; name a writer's with --lock");
    for (PlannedWay& way : ways) way.enter.pick.shared = false;
  }
  // Saved schedules choose a way by its number, so those that the first release knew keep theirs.
  std::ranges::stable_sort(ways, {}, [](const PlannedWay& way) {
    const std::string& name = way.enter.pick.function.name;
    const bool is_standard = std::ranges::any_of(
        kDutyKeys, [&](const char* key) { return name == key || name == std::string("lockcheck_") + key; });
    const bool is_guard = !way.guard.empty();
    return std::tuple(!is_standard && !way.guard.starts_with("lockcheck_class"), is_guard,
                      !is_guard && way.enter.pick.shared, way.enter.pick.tries);
  });
}

std::string text_of(const std::string& name, const Call& call) {
  return fmt::format("{}({})", name, fmt::join(call.shown, ", "));
}

bool is_same(const Function& one, const Function& other) {
  const auto identity = [](const Parameter& parameter) { return parameter.type.identity; };
  return one.full_name == other.full_name &&
         std::ranges::equal(one.parameters, other.parameters, {}, identity, identity);
}

}  // namespace

Call construction_of(const Class& type) {
  std::vector<Call> calls;
  for (Function constructor : type.constructors) {
    constructor.name = type.name;
    calls.push_back(call_to_set_up(constructor, {Language::cxx}));
  }
  if (!type.declares_constructors) return {};
  if (calls.empty()) return {{}, {}, {}, {}, false, false, false, type.full_name + " has no public constructor"};
  return std::ranges::min(calls, {}, [](const Call& call) {
    return std::tuple(!call.obstacle.empty(), call.settings.size(), call.code.size());
  });
}

CallPlan plan_calls(const Reading& reading, Language language) {
  CallPlan plan{reading.type ? std::nullopt : lock_type_of(reading)};
  const CallContext context{language, plan.lock ? &*plan.lock : nullptr};
  if (reading.type) plan.constructor = construction_of(*reading.type);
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
  for (const Pick& enter : reading.enters) plan.ways.push_back(way_through(enter, reading, context));
  for (const Class& guard : reading.guards) {
    if (!is_made_by_way_in(guard, reading)) plan.ways.push_back(way_through(guard, *reading.type));
  }
  choose_ways(plan.ways);
  return plan;
}

Checked summary_of(const Reading& reading, const CallPlan& plan) {
  Checked checked{reading.type              ? reading.type->spelling()
                  : !plan.lock              ? ""
                  : plan.lock->name.empty() ? plan.lock->spelling
                                            : plan.lock->name,
                  {},
                  {},
                  {}};
  std::vector<const Use*> uses;
  if (plan.init) uses.push_back(&*plan.init);
  for (const PlannedWay& way : plan.ways) uses.push_back(&way.enter);
  for (const PlannedWay& way : plan.ways) {
    if (way.leave) uses.push_back(&*way.leave);
  }
  std::vector<std::string> calls;
  for (const Use* use : uses) {
    add_once(checked.calls, use->pick.function.name);
    add_once(calls, text_of(use->pick.function.name, use->call));
  }
  const int depth = plan.ways[0].enter.pick.function.depth;
  for (const Function& function : reading.all) {
    const Parameter* const lock = lock_parameter(function);
    const bool is_akin =
        reading.type || (plan.lock && !function.is_macro
                             ? !function.is_library && lock != nullptr && lock->type.identity == plan.lock->identity
                             : function.depth == depth && meaning_of(function.name).kind != Meaning::none &&
                                   meaning_of(function.name).stem == reading.stem);
    if (!is_akin || std::ranges::any_of(uses, [&](const Use* use) { return is_same(use->pick.function, function); }))
      continue;
    if (function.is_macro && std::ranges::count(checked.calls, function.name) > 0) continue;
    std::vector<std::string> types;
    for (const Parameter& parameter : function.parameters)
      types.push_back(parameter.type.name.empty() ? parameter.type.identity : parameter.type.name);
    const bool is_overload = std::ranges::count(checked.calls, function.name) > 0;
    add_once(checked.not_called,
             is_overload ? fmt::format("{}({})", function.name, fmt::join(types, ", ")) : function.name);
  }
  const bool has_arguments = plan.constructor && !plan.constructor->shown.empty();
  checked.text = (has_arguments ? text_of(checked.type, *plan.constructor) : checked.type) +
                 (checked.type.empty() ? "" : " by ") + listed(calls);
  if (!checked.not_called.empty()) checked.text += fmt::format("; not called: {}", fmt::join(checked.not_called, ", "));
  return checked;
}

}  // namespace lockcheck::checker
