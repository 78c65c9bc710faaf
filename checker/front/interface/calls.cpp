#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <lockcheck/checker/front/interface/calls.hpp>

namespace lockcheck::checker {
namespace {

void add(Call& call, std::string code, std::string shown) {
  call.code.push_back(std::move(code));
  call.shown.push_back(std::move(shown));
}

void add_object(Call& call, const Type& type, const char* pointer, const char* shown) {
  add(call, fmt::format("{}({}*){}", type.passing == Type::by_pointer ? "" : "*", type.spelling, pointer), shown);
}

bool is_number(const Type& type) { return type.kind == Type::number && !type.is_indirect(); }

bool add_lock(Call& call, const Parameter& parameter, const CallContext& context) {
  const bool is_lock = context.lock != nullptr && parameter.type.is_indirect() &&
                       std::ranges::count(call.shown, "lock") == 0 && parameter.type.identity == context.lock->identity;
  if (is_lock) add_object(call, parameter.type, "lockcheck_object", "lock");
  return is_lock;
}

void add_setting(Call& call, const Function& function, const Parameter& parameter) {
  const bool can_be_set =
      parameter.type.kind >= Type::boolean && parameter.type.kind <= Type::enumeration && !parameter.type.is_indirect();
  if (!can_be_set || parameter.name.empty()) {
    call.obstacle = fmt::format(
        "lockcheck cannot tell what to pass to {}() for {}", function.name,
        parameter.name.empty()
            ? "its " + (parameter.type.kind == Type::unknown ? "template parameter" : parameter.type.identity)
            : "'" + parameter.name + "'");
    return;
  }
  call.settings.push_back(parameter.name);
  add(call, fmt::format("({})lockcheck_set_{}", parameter.type.spelling, parameter.name), parameter.name);
}

/// The checker lets any timeout fire at any time, so its length matters only on real threads.
bool add_time(Call& call, const Function& function, const Parameter& parameter, Language language) {
  const Type& type = parameter.type;
  const std::string last = type.kind == Type::unknown ? words_in(function.name).back() : "";
  if (is_number(type) && purpose_of(parameter.name) == Purpose::timeout) {
    add(call, "1", "timeout");
  } else if (type.kind == Type::duration || last == "for") {
    add(call, (type.spelling.empty() ? "std::chrono::milliseconds" : type.spelling) + "(1)", "timeout");
  } else if (type.kind == Type::time_point && !type.spelling.empty()) {
    add(call,
        fmt::format("std::chrono::time_point_cast<{0}::duration>({0}::clock::now()) + {0}::duration(1)", type.spelling),
        "deadline");
  } else if (type.kind == Type::time_point || last == "until") {
    add(call, "std::chrono::steady_clock::now() + std::chrono::milliseconds(1)", "deadline");
  } else if (type.kind == Type::timespec) {
    const char* const value =
        language == Language::c ? "(struct timespec){0, 1000000}" : "lockcheck_pass(timespec{0, 1000000})";
    add(call, fmt::format("{}{}", type.passing == Type::by_pointer ? "&" : "", value), "timeout");
  } else {
    return false;
  }
  call.needs_chrono = call.needs_chrono || call.code.back().find("std::chrono") != std::string::npos;
  return true;
}

/// What the entering call returned, or left in its node.
bool add_token(Call& call, const Parameter& parameter, const CallContext& context) {
  const Type& type = parameter.type;
  const std::optional<Type>& node = context.entered->node;
  const std::string passed = type.identity + (type.passing == Type::by_pointer ? " *" : "");
  if (node && (type.identity == node->identity || passed == node->identity)) {
    call.node = node;
    add_object(call,
               {.passing = type.identity == node->identity ? type.passing : Type::by_value, .spelling = node->spelling},
               "lockcheck_node", "node");
    return true;
  }
  const Type& result = context.enter->result;
  const auto is_same_number = [&](const Parameter& other) {
    return is_number(other.type) && other.name == parameter.name;
  };
  const bool is_thread_number =
      context.entered->takes_number && (parameter.name.empty() || surely_names_thread(parameter.name) ||
                                        std::ranges::any_of(context.enter->parameters, is_same_number));
  const bool fits =
      result.kind != Type::nothing &&
      (result.identity == type.identity || (is_number(type) && is_number(result)) || result.kind == Type::unknown);
  if (!fits || call.takes_token || (is_number(type) && is_thread_number)) return false;
  call.takes_token = true;
  // The glue keeps a reference as a pointer.
  const int stars = int(result.is_indirect()) - int(type.passing == Type::by_pointer);
  const bool is_moved = context.language == Language::cxx && stars == 0 && type.passing == Type::by_value;
  add(call,
      is_moved ? "static_cast<lockcheck_token&&>(*lockcheck_held)"
               : std::string(std::size_t(stars + 1), '*') + "lockcheck_held",
      "token");
  return true;
}

bool add_of_client(Call& call, const Parameter& parameter, const CallContext& context) {
  const auto argument = context.of_client ? context.of_client(parameter) : std::nullopt;
  if (argument) add(call, argument->first, argument->second);
  return argument.has_value();
}

bool add_restart_flag(Call& call, const Function& function, const Parameter& parameter) {
  if (parameter.type.kind != Type::boolean || !parameter.type.is_indirect() ||
      !has_word(function.name + ' ' + parameter.name, {"restart"}))
    return false;
  add(call, parameter.type.passing == Type::by_pointer ? "&lockcheck_restart" : "lockcheck_restart", "restart");
  return call.takes_restart_flag = true;
}

}  // namespace

bool says_whether_to_write(const Parameter& parameter) {
  return parameter.type.kind == Type::boolean && has_word(parameter.name, {"write", "writer"});
}

std::string Call::arguments() const { return fmt::format("{}", fmt::join(code, ", ")); }

Call call_to_use(const Function& function, const CallContext& context) {
  Call call;
  if (function.is_macro && context.lock != nullptr)
    add_object(call, {.passing = Type::by_pointer, .spelling = context.lock->spelling}, "lockcheck_object", "lock");
  for (const Parameter& parameter : function.parameters) {
    const Type& type = parameter.type;
    const Purpose purpose = purpose_of(parameter.name);
    const bool is_number_wanted =
        is_number(type) && !call.takes_number &&
        (purpose == Purpose::thread_number || (context.other_takes_number && !parameter.has_default &&
                                               (purpose <= Purpose::unnamed || parameter.name == "n")));
    if (context.is_guard && says_whether_to_write(parameter)) {
      add(call, context.is_readers ? "false" : "true", context.is_readers ? "false" : "true");
      continue;
    }
    if (parameter.has_default && !is_number_wanted) break;
    if (context.is_guard && call.code.empty()) {
      add_object(call, {.passing = type.passing, .spelling = "lockcheck_class"}, "lockcheck_object", "lock");
      continue;
    }
    if (&parameter == lock_parameter(function) && add_lock(call, parameter, context)) continue;
    if (add_restart_flag(call, function, parameter) || add_of_client(call, parameter, context)) continue;
    if (context.enter != nullptr && add_token(call, parameter, context)) continue;
    if (context.is_semaphore && is_number(type) && purpose != Purpose::thread_number && purpose != Purpose::timeout) {
      add(call, "1", "1");
    } else if (is_number_wanted) {
      call.takes_number = true;
      add(call, fmt::format("({})lockcheck_id", type.spelling), "id");
    } else if (type.kind == Type::text) {
      add(call, "\"lockcheck\"", "\"lockcheck\"");
    } else if (add_time(call, function, parameter, context.language)) {
      continue;
    } else if (type.is_indirect() && type.is_complete && !type.is_constant && !type.spelling.empty() && !call.node &&
               context.enter == nullptr) {
      call.node = type;
      add_object(call, type, "lockcheck_node", "node");
    } else {
      add_setting(call, function, parameter);
    }
  }
  return call;
}

Call call_to_set_up(const Function& function, const CallContext& context) {
  Call call;
  if (function.is_macro && context.lock != nullptr)
    add_object(call, {.passing = Type::by_pointer, .spelling = context.lock->spelling}, "lockcheck_object", "lock");
  for (const Parameter& parameter : function.parameters) {
    const Purpose purpose = purpose_of(parameter.name);
    const bool is_sharing = is_number(parameter.type) && parameter.name == "pshared";
    if (context.is_semaphore && is_number(parameter.type) && !is_sharing &&
        (call.settings.empty() || !parameter.has_default)) {
      add_setting(call, function, {parameter.name.empty() ? "permits" : parameter.name, parameter.type});
      continue;
    }
    const bool is_count =
        is_number(parameter.type) && std::ranges::count(call.shown, "threads") == 0 &&
        (function.name == "lockcheck_init" || purpose == Purpose::thread_count || purpose == Purpose::unnamed);
    // A parameter such as `n` or `size` keeps its default value, if it has one.
    if (parameter.has_default && !(is_count && parameter.name.find("hread") != std::string::npos)) break;
    if (add_lock(call, parameter, context) || add_of_client(call, parameter, context)) continue;
    if (is_sharing && context.is_semaphore) {
      add(call, "0", "0");
    } else if (context.lock != nullptr && hands_out(parameter, *context.lock)) {
      add_object(call, parameter.type, "&lockcheck_object", "&lock");
    } else if (is_count) {
      add(call, fmt::format("({})lockcheck_threads", parameter.type.spelling), "threads");
    } else if (parameter.type.kind == Type::text) {
      add(call, "\"lockcheck\"", "\"lockcheck\"");
    } else if (parameter.type.passing == Type::by_pointer && parameter.name.find("attr") != std::string::npos) {
      add(call, "0", "null");
    } else {
      add_setting(call, function, parameter);
    }
  }
  return call;
}

}  // namespace lockcheck::checker
