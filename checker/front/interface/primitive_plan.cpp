#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/interface/primitive_plan.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

namespace lockcheck::checker {
namespace {

using Argument = std::optional<std::pair<std::string, std::string>>;

/// The mutex of a condition variable's client.
struct MutexGlue {
  std::string type;
  std::string hold;      ///< a statement, which may declare lockcheck_guard
  std::string let_go{};  ///< empty for a guard
  std::string set_up{};
};

MutexGlue glue_for_mutex(const Reading& reading, Language language) {
  const Type& type = mutex_parameter(reading)->type;
  const auto guarded = [](const std::string& mutex, const std::string& guard) {
    return MutexGlue{mutex, guard + " lockcheck_guard(lockcheck_mutex)"};
  };
  const auto by_library = [&](const std::string& stem, const char* kind) {
    return MutexGlue{type.spelling, stem + "lock(&lockcheck_mutex)", stem + "unlock(&lockcheck_mutex)",
                     fmt::format("{}init(&lockcheck_mutex, {})", stem, kind)};
  };
  if (type.spelling.empty()) return guarded("std::mutex", "std::unique_lock<std::mutex>");
  if (type.name == "unique_lock") return guarded(type.spelling + "::mutex_type", type.spelling);
  if (type.identity == "pthread_mutex_t") return by_library("pthread_mutex_", "0");
  if (type.identity == "mtx_t") return by_library("mtx_", "mtx_plain");
  if (type.identity.starts_with("std::")) return {type.spelling, "lockcheck_mutex.lock()", "lockcheck_mutex.unlock()"};
  const Reading* const mutex = reading.mutex.get();
  if (mutex != nullptr && mutex->type && mutex->type->identity != type.identity)
    return guarded(mutex->type->spelling(), type.spelling);
  const CallPlan plan = mutex == nullptr ? CallPlan{} : plan_calls(*mutex, language);
  const auto way = std::ranges::find_if(plan.ways, [](const PlannedWay& one) {
    return one.leave && one.enter.pick.mode == Mode::exclusive && !one.enter.pick.tries && !one.enter.call.node &&
           !one.leave->call.takes_token && one.enter.call.settings.empty();
  });
  if (way == plan.ways.end() || (plan.constructor && !plan.constructor->code.empty()) || plan.is_returned() ||
      plan.is_handed_out()) {
    throw InputError(
        fmt::format("lockcheck cannot tell how to make and lock the {} that {}() needs. Write a client of your own; "
                    "'lockcheck show client-condition' prints one",
                    type.identity, reading.enters[0].function.name));
  }
  const auto call = [&](const Use& use) {
    return fmt::format("{{ void* const lockcheck_object = (void*)&lockcheck_mutex; {}{}({}); }}",
                       mutex->type ? "lockcheck_mutex." : "", use.pick.function.full_name, use.call.arguments());
  };
  return {type.spelling, call(way->enter), call(*way->leave), plan.init ? call(*plan.init) : ""};
}

Argument argument_for(const Parameter& parameter, const Reading& reading, bool has_guard) {
  const Type& type = parameter.type;
  if (reading.primitive == Primitive::barrier) {
    const bool is_count = type.kind == Type::number && !type.is_indirect() &&
                          (purpose_of(parameter.name) == Purpose::thread_count ||
                           has_word(parameter.name, {"count", "expected", "total", "num", "threshold"}));
    return is_count ? Argument({fmt::format("({})lockcheck_threads", type.spelling), "threads"}) : std::nullopt;
  }
  if (reading.primitive == Primitive::once) {
    if (type.kind == Type::nothing) return {{"0", "null"}};
    if (!is_callable(parameter)) return std::nullopt;
    return {{type.identity.find("(void *)") == std::string::npos ? "lockcheck_initialise" : "lockcheck_initialise_with",
             "function"}};
  }
  const Parameter& mutex = *mutex_parameter(reading);
  if (type.is_indirect() && !type.is_constant &&
      (type.kind == Type::unknown ? parameter.name == mutex.name : type.identity == mutex.type.identity))
    return {
        {std::string(type.passing == Type::by_pointer ? "&" : "") + (has_guard ? "lockcheck_guard" : "lockcheck_mutex"),
         "mutex"}};
  const bool is_predicate =
      is_callable(parameter) && (parameter.name.starts_with("pred") ||
                                 has_word(parameter.name, {"p", "f", "ready", "stop", "condition", "done"}));
  return is_predicate ? Argument({"lockcheck_is_ready", "predicate"}) : std::nullopt;
}

/// A macro that makes one of the calls by its number, and another that says how many there are.
std::string macros_for(const char* name, const std::vector<const Use*>& uses, const Reading& reading) {
  std::string choice;
  for (std::size_t index = 0; index < uses.size(); ++index) {
    const bool promises_predicate =
        !uses[index]->pick.tries && std::ranges::count(uses[index]->call.shown, "predicate") > 0;
    choice +=
        fmt::format("(lockcheck_which) == {} ? (void)((void){}{}({}), {}) : ", index,
                    reading.type ? "((lockcheck_class*)lockcheck_object)->" : "", uses[index]->pick.function.full_name,
                    uses[index]->call.arguments(), promises_predicate ? "lockcheck_require_ready()" : "0");
  }
  return fmt::format("#define LOCKCHECK_{0}S {1}\n#define LOCKCHECK_{0}(lockcheck_which) ({2}(void)0)\n", name,
                     uses.size(), choice);
}

}  // namespace

PrimitivePlan plan_primitive(const Reading& reading, Language language) {
  const bool is_condition = reading.primitive == Primitive::condition;
  const MutexGlue mutex = is_condition ? glue_for_mutex(reading, language) : MutexGlue{};
  CallContext context{.language = language, .of_client = [&](const Parameter& parameter) {
                        return argument_for(parameter, reading, mutex.let_go.empty());
                      }};
  PrimitivePlan planned{plan_object(reading, context), "", ""};
  CallPlan& plan = planned.plan;
  context.lock = plan.lock ? &*plan.lock : nullptr;
  std::size_t waits = 0;
  for (const std::vector<Pick>* const picks : {&reading.enters, &reading.leaves}) {
    for (const Pick& pick : *picks) {
      const Call call = call_to_use(pick.function, context);
      const bool has_other_node =
          call.node && !plan.ways.empty() &&
          (!plan.ways[0].enter.call.node || plan.ways[0].enter.call.node->identity != call.node->identity);
      if (call.obstacle.empty() && call.settings.empty() && !has_other_node) plan.ways.push_back({{pick, call}});
    }
    if (picks->empty() || plan.ways.size() > waits) {
      if (picks == &reading.enters) waits = plan.ways.size();
      continue;
    }
    throw InputError(fmt::format("lockcheck cannot tell what to pass to {}() of the {} {}. Call it from an adapter",
                                 picks->at(0).function.name, name_of(reading.primitive), object_name_of(reading)));
  }
  std::array<std::vector<const Use*>, 3> uses;  // those that wait, that notify one, and that notify all
  bool notifies_inside = false;
  for (std::size_t index = 0; index < plan.ways.size(); ++index) {
    const Use& use = plan.ways[index].enter;
    uses[index < waits ? 0 : notifies_all(use.pick) ? 2 : 1].push_back(&use);
    notifies_inside = notifies_inside || (index >= waits && std::ranges::count(use.call.shown, "mutex") > 0);
  }
  planned.client = macros_for("CALL", uses[0], reading);
  if (is_condition) {
    planned.before = fmt::format("static {} lockcheck_mutex;\n", mutex.type);
    planned.client += macros_for("SIGNAL", uses[1], reading) + macros_for("BROADCAST", uses[2], reading) +
                      fmt::format(
                          "#define LOCKCHECK_HOLD {}\n#define LOCKCHECK_LET_GO {}\n#define LOCKCHECK_SET_UP_MUTEX "
                          "{}\n#define LOCKCHECK_NOTIFY_TAKES_MUTEX {}\n",
                          mutex.hold, mutex.let_go, mutex.set_up, notifies_inside ? 1 : 0);
  }
  planned.client += fmt::format("#include <lockcheck/checker/front/clients/primitives/{}.h>\n",
                                std::array{"", "barrier", "condition", "once"}[std::size_t(reading.primitive)]);
  return planned;
}

}  // namespace lockcheck::checker
