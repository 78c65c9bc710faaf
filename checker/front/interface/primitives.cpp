#include <algorithm>
#include <lockcheck/checker/front/interface/primitives.hpp>

namespace lockcheck::checker {
namespace {

/// `object` is the name of the class, or of the type that free functions take.
std::optional<Reading> as_primitive(Reading reading, const std::string& object,
                                    const std::vector<Function>& functions) {
  const auto those = [&](auto is_wanted) {
    std::vector<Pick> picks;
    for (const Function& function : functions) {
      const bool sets_up = meaning_of(function.name).kind == Meaning::initialises &&
                           std::ranges::none_of(function.parameters, is_callable);
      if (!sets_up && is_wanted(function))
        picks.push_back({function, Mode::exclusive, meaning_of(function.name).tries});
    }
    return picks;
  };
  const auto named = [&](std::initializer_list<std::string_view> words) {
    return those([&](const Function& function) { return has_word(function.name, words); });
  };
  const std::vector<Pick> waits = named({"wait", "await"});
  const bool is_barrier = has_word(object, {"barrier"}) || !named({"barrier"}).empty() ||
                          (!named({"arrive"}).empty() && named({"down"}).empty() && !has_word(object, {"latch"}));
  const auto is_whole_passage = [&](const Function& function) {
    const bool waits_for_token =
        !named({"arrive"}).empty() && !has_word(function.name, {"arrive"}) && !function.parameters.empty();
    return (has_word(function.name, {"wait", "await", "sync"}) && !meaning_of(function.name).tries &&
            !waits_for_token) ||
           (waits.empty() && !reading.type && function.result.kind == Type::nothing &&
            has_word(function.name, {"barrier"}) && !has_word(function.name, {"destroy", "free", "subscribe"}));
  };
  const auto runs_once = [&](const Function& function) {
    return has_word(object + ' ' + function.name, {"once"}) && std::ranges::any_of(function.parameters, is_callable);
  };
  if (reading.enters = those(runs_once); !reading.enters.empty()) {
    reading.primitive = Primitive::once;
  } else if (is_barrier) {
    reading.enters = those(is_whole_passage);
    reading.primitive = Primitive::barrier;
  } else {
    reading.leaves = named({"notify", "signal", "broadcast", "wake"});
    const bool is_named_so = has_word(object, {"cond", "condition", "condvar", "cv", "cnd"});
    if (!reading.leaves.empty() && (is_named_so || std::ranges::any_of(reading.leaves, notifies_all)))
      reading.enters = waits;
    reading.primitive = Primitive::condition;
  }
  if (reading.enters.empty()) return std::nullopt;
  std::ranges::stable_sort(reading.enters, {},
                           [](const Pick& pick) { return std::pair(pick.tries, pick.function.parameters.size()); });
  reading.stem = meaning_of(reading.enters[0].function.name).stem;
  reading.init = init_for(reading);
  return reading;
}

/// Finds how the user's own mutex is called. False if the condition variable has no mutex.
bool add_mutex(Reading& reading, const Declarations& found) {
  const Parameter* const mutex = mutex_parameter(reading);
  if (mutex == nullptr) return false;
  std::vector<Reading> readings = readings_of({}, found.functions, {}, {});
  std::erase_if(readings, [&](const Reading& one) {
    const Parameter* const lock = lock_parameter(one.enters[0].function);
    return lock == nullptr || lock->type.identity != mutex->type.identity;
  });
  for (const Class& type : found.classes) {
    const auto is_it = [&](const Class& guard) { return guard.name == mutex->type.name; };
    if (type.is_abstract || type.required_arguments > 0 || (type.identity != mutex->type.identity && type.depth > 1))
      continue;
    for (Reading& one : readings_of(type, type.members, found.classes, {})) {
      if (type.identity == mutex->type.identity || std::ranges::any_of(one.guards, is_it))
        readings.push_back(std::move(one));
    }
  }
  if (!readings.empty()) reading.mutex = std::make_shared<Reading>(readings[0]);
  return true;
}

void keep_if_whole(std::optional<Reading> reading, const Declarations& found, std::vector<Reading>& readings) {
  if (reading && (reading->primitive != Primitive::condition || add_mutex(*reading, found)))
    readings.push_back(std::move(*reading));
}

}  // namespace

bool is_callable(const Parameter& parameter) {
  const Type& type = parameter.type;
  return type.kind == Type::unknown || type.name == "function" || type.name == "move_only_function" ||
         (type.is_indirect() && type.identity.find('(') != std::string::npos && type.name.empty());
}

bool notifies_all(const Pick& pick) { return has_word(pick.function.name, {"all", "broadcast"}); }

const Parameter* mutex_parameter(const Reading& reading) {
  std::vector<const Function*> functions{&reading.enters[0].function};
  if (reading.init) functions.push_back(&reading.init->function);
  for (std::size_t index = 0; reading.type && index < reading.type->constructors.size(); ++index)
    functions.push_back(&reading.type->constructors[index]);
  for (const Function* const function : functions) {
    for (const Parameter& parameter : function->parameters) {
      const bool is_object =
          reading.type ? parameter.type.identity == reading.type->identity : &parameter == lock_parameter(*function);
      if (parameter.type.is_indirect() && parameter.type.kind >= Type::other && !is_object &&
          !parameter.type.is_constant)
        return &parameter;
    }
  }
  return nullptr;
}

std::vector<Reading> primitives_in(const Class& type, const Declarations& found) {
  std::vector<Reading> readings;
  keep_if_whole(as_primitive({.type = type, .all = type.members}, type.name, type.members), found, readings);
  return readings;
}

std::vector<Reading> primitives_in(const Declarations& found) {
  std::vector<Reading> readings;
  for (const Class& type : found.classes) {
    if (type.is_abstract || type.required_arguments > 0 || type.full_name.starts_with("lockcheck::") ||
        names_semaphore(type.name))
      continue;
    for (Reading& reading : primitives_in(type, found)) readings.push_back(std::move(reading));
  }
  std::map<std::string, std::vector<Function>> by_object;
  for (const Function& function : found.functions) {
    const Parameter* const object = lock_parameter(function);
    if (!function.is_library && object != nullptr && !object->type.name.empty())
      by_object[object->type.identity].push_back(function);
  }
  for (const auto& [identity, functions] : by_object) {
    const std::string object = lock_parameter(functions[0])->type.name;
    if (!names_semaphore(object))
      keep_if_whole(as_primitive({.type = {}, .all = found.functions}, object, functions), found, readings);
  }
  return readings;
}

const char* name_of(Primitive primitive) {
  return std::array{"lock", "barrier", "condition variable", "once-flag"}[std::size_t(primitive)];
}

std::string object_name_of(const Reading& reading) {
  return reading.type ? reading.type->spelling() : lock_parameter(reading.enters[0].function)->type.name;
}

}  // namespace lockcheck::checker
