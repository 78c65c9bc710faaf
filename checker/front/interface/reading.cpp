#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <lockcheck/checker/front/interface/reading.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

struct Guess {
  const Function* function;
  Meaning meaning;
};

/// What each Duty makes of a function.
struct DutyInfo {
  bool leaves;
  Mode mode;
  bool tries = false;
  Meaning::Kind conversion = Meaning::none;
};
constexpr std::array<DutyInfo, kDutyFlags.size()> kDuties{{{false, Mode::exclusive},
                                                           {false, Mode::exclusive, true},
                                                           {true, Mode::exclusive},
                                                           {false, Mode::shared},
                                                           {false, Mode::shared, true},
                                                           {true, Mode::shared},
                                                           {false, Mode::none},
                                                           {false, Mode::upgrade},
                                                           {true, Mode::upgrade},
                                                           {false, Mode::none, false, Meaning::upgrades},
                                                           {false, Mode::none, true, Meaning::upgrades},
                                                           {false, Mode::none, false, Meaning::downgrades},
                                                           {false, Mode::optimistic},
                                                           {true, Mode::optimistic}}};

bool is_writers(const Meaning& meaning) { return meaning.reading <= 0 && meaning.upgrading == 0; }

/// Some names mean one thing or another, by what stands beside them.
void read_in_context(std::vector<Guess>& group, bool is_member) {
  const auto has = [&](auto is_wanted) { return std::ranges::any_of(group, is_wanted, &Guess::meaning); };
  // A word such as "shared" that they all have is part of the lock's name.
  for (const auto count : {&Meaning::reading, &Meaning::upgrading}) {
    const int least = std::ranges::min(group, {}, [&](const Guess& one) { return one.meaning.*count; }).meaning.*count;
    for (Guess& guess : group) guess.meaning.*count -= is_member ? 0 : std::max(least, 0);
  }
  for (auto& [function, meaning] : group) {
    const bool has_answer = function->result.kind != Type::nothing && function->result.kind <= Type::enumeration;
    if (meaning.family == Family::begin && meaning.kind == Meaning::leaves && meaning.reading > 0 && has_answer)
      meaning.kind = Meaning::validates;
    const bool is_about_other_things = std::ranges::any_of(function->parameters, [](const Parameter& parameter) {
      return purpose_of(parameter.name) == Purpose::amount;  // as in promote(int priority)
    });
    if (is_about_other_things && (meaning.kind == Meaning::upgrades || meaning.kind == Meaning::downgrades))
      meaning.kind = Meaning::none;
  }
  const bool validates = has([](const Meaning& one) { return one.kind == Meaning::validates; });
  const bool has_upgrade_mode =
      has([](const Meaning& one) { return one.kind == Meaning::leaves && one.upgrading > 0; });
  for (auto& [function, meaning] : group) {
    if (meaning.kind != Meaning::enters) continue;
    if (meaning.family == Family::begin && meaning.reading > 0 && validates) meaning.kind = Meaning::begins_read;
    // In rwlock_upgrade, "lock" is a noun.
    if (meaning.upgrading > 0 && !has_upgrade_mode)
      meaning.kind = is_member || !has_word(function->name, {"upgrade"}) ? Meaning::none : Meaning::upgrades;
  }
}

/// Whether the function goes with a lock whose writers use this family of verbs, or any usual one.
bool belongs_to(std::optional<Family> family, const Meaning& meaning) {
  if (meaning.kind != Meaning::enters && meaning.kind != Meaning::leaves) return meaning.kind != Meaning::none;
  if (meaning.family == Family::begin || meaning.family == Family::post) return meaning.family == family;
  return !family || meaning.family == family || !is_writers(meaning) || meaning.tries;
}

/// The families of verbs in which the group has both a locking and an unlocking call. If it has lock and unlock, other
/// verbs are taken to mean something else.
std::vector<std::optional<Family>> leading_families(const std::vector<Guess>& group, bool is_semaphore) {
  const auto has = [&](Meaning::Kind kind, auto is_wanted) {
    return std::ranges::any_of(group,
                               [&](const Guess& one) { return one.meaning.kind == kind && is_wanted(one.meaning); });
  };
  std::vector<std::optional<Family>> families;
  for (const Family family : {Family::lock, Family::acquire, Family::enter, Family::take, Family::down}) {
    const auto is_kin = [&](const Meaning& meaning) { return meaning.family == family && is_writers(meaning); };
    if (has(Meaning::enters, is_kin) && has(Meaning::leaves, is_kin)) families.emplace_back(family);
    if (!families.empty() && (family == Family::lock || family == Family::enter)) return families;
  }
  if (!families.empty()) return families;
  const auto is_usual = [](const Meaning& meaning) {
    return (meaning.family <= Family::enter || meaning.family == Family::restart) && is_writers(meaning);
  };
  const auto is_from_read = [](const Meaning& meaning) { return meaning.from == Mode::optimistic; };
  if (has(Meaning::leaves, is_usual) && (has(Meaning::enters, is_usual) || has(Meaning::upgrades, is_from_read)))
    return {std::nullopt};
  const Family last = is_semaphore ? Family::post : Family::begin;
  const auto is_kin = [&](const Meaning& meaning) { return meaning.family == last && is_writers(meaning); };
  if (has(Meaning::enters, is_kin) && has(Meaning::leaves, is_kin)) families.emplace_back(last);
  return families;
}

/// A locking call that returns a guard needs no unlocking call.
bool returns_guard(const Guess& guess) {
  const Type& result = guess.function->result;
  return guess.meaning.kind == Meaning::enters && guess.meaning.stem.empty() && result.kind == Type::other &&
         !result.is_indirect() && (is_named_like_guard(result.name, false) || guess.meaning.tries);
}

/// A macro has no types to go by. It is taken for a try or an init if it has the stem of functions that take the lock.
void add_macros(Reading& reading) {
  if (reading.type || reading.stem.empty() || lock_parameter(reading.enters[0].function) == nullptr) return;
  for (const Function& macro : reading.all) {
    if (!macro.takes_one || macro.is_library) continue;
    const Meaning meaning = meaning_of(macro.name);
    if (meaning.stem != reading.stem || std::ranges::count(reading.all, macro.name, &Function::name) > 1) continue;
    if (meaning.kind == Meaning::enters && meaning.tries && meaning.family < Family::begin && meaning.upgrading == 0)
      reading.enters.push_back(pick_by_name(macro, meaning));
    if (!reading.init && std::ranges::count(words_in(macro.name), "init") > 0 &&
        macro.name.find("init") != std::string::npos)
      reading.init = Pick{macro};
  }
}

std::vector<Reading> guessed(const Reading& blank) {
  std::map<std::string, std::vector<Guess>> groups;
  const Meanings meanings(blank.all);
  for (const Function& function : blank.all) {
    const Guess guess{&function, meanings.of(function.name)};
    if (function.is_library || function.is_macro || guess.meaning.kind == Meaning::none ||
        guess.meaning.kind == Meaning::initialises || guess.meaning.kind == Meaning::destroys)
      continue;
    const std::string scope = function.full_name.substr(0, function.full_name.size() - function.name.size());
    const Parameter* const lock = blank.type ? nullptr : lock_parameter(function);
    const std::string kin = scope + guess.meaning.stem + ' ' + (lock == nullptr ? "" : lock->type.identity);
    groups[kin].push_back(guess);
  }
  std::vector<Reading> readings;
  for (auto& [kin, group] : groups) {
    read_in_context(group, blank.type.has_value());
    auto families =
        leading_families(group, has_word(blank.type ? blank.type->name : kin, {"semaphore", "sem", "sema"}));
    if (families.empty() && blank.type && std::ranges::any_of(group, returns_guard)) families.emplace_back();
    for (const std::optional<Family>& family : families) {
      Reading& reading = readings.emplace_back(blank);
      reading.stem = group[0].meaning.stem;
      for (const auto& [function, meaning] : group) {
        const bool leaves = meaning.kind == Meaning::leaves || meaning.kind == Meaning::validates;
        if (belongs_to(family, meaning))
          (leaves ? reading.leaves : reading.enters).push_back(pick_by_name(*function, meaning));
      }
      const auto is_plain = [](const Pick& pick) {
        return pick.conversion == Meaning::none && pick.mode != Mode::optimistic;
      };
      for (std::vector<Pick>* const picks : {&reading.enters, &reading.leaves})
        std::stable_partition(picks->begin(), picks->end(), is_plain);
      reading.init = init_for(reading);
      add_macros(reading);
    }
  }
  // Beside lock(), lock_slow() is a part or a variant of it. The report names it as not called.
  std::vector<Reading> plainest;
  const auto lock_of = [](const Reading& one) {
    const Parameter* const lock = one.type ? nullptr : lock_parameter(one.enters[0].function);
    return lock == nullptr ? "" : lock->type.identity;
  };
  std::ranges::copy_if(readings, std::back_inserter(plainest), [&](const Reading& reading) {
    return std::ranges::none_of(readings, [&](const Reading& other) {
      return other.stem != reading.stem && (other.is_usual_lock() || !reading.is_usual_lock()) &&
             reading.stem.starts_with(other.stem) && lock_of(other) == lock_of(reading) &&
             (blank.type || !lock_of(other).empty());
    });
  });
  return plainest;
}

std::vector<Pick> named(const std::vector<Function>& functions, const Source& source, Duty duty,
                        const std::optional<Class>& type) {
  std::vector<Pick> picks;
  const auto given = source.functions.find(duty);
  for (const std::string& name : given == source.functions.end() ? std::vector<std::string>{} : given->second) {
    const std::size_t before = picks.size();
    std::set<std::string> known;
    for (const Function& function : functions) {
      if (!function.is_library && !function.is_macro) known.insert(function.name);
      if (!is_called(function, type ? name.substr(name.rfind(':') + 1) : name)) continue;
      if (function.is_macro && std::ranges::count(functions, function.name, &Function::name) > 1) continue;
      const DutyInfo& info = kDuties[std::size_t(duty)];
      const Pick guess = pick_by_name(function, meaning_of(function.name));
      Pick& pick = picks.emplace_back(Pick{function, info.mode, info.tries, Family::lock, true, info.conversion});
      if (info.conversion != Meaning::none && info.conversion == guess.conversion)
        std::tie(pick.from, pick.mode) = std::pair(guess.from, guess.mode);
      if (duty == Duty::lock_upgrade) pick.tries = guess.tries;
    }
    if (picks.size() > before) continue;
    throw InputError(fmt::format(
        "--{}: {}", kDutyFlags[std::size_t(duty)],
        unknown_word(type ? "public member of " + type->full_name : "function", name, {known.begin(), known.end()})));
  }
  return picks;
}

/// What the user has named takes the place of what was guessed for the same duty, if that is to lock or to unlock.
void add_named(Reading& reading, const std::vector<Function>& functions, const Source& source) {
  for (const auto& entry : source.functions) {
    const Duty duty = entry.first;
    const std::vector<Pick> picks = named(functions, source, duty, reading.type);
    if (duty == Duty::init) {
      reading.init = picks.at(0);
      continue;
    }
    const bool leaves = kDuties[std::size_t(duty)].leaves;
    std::vector<Pick>& list = leaves ? reading.leaves : reading.enters;
    std::erase_if(list, [&](const Pick& pick) {
      return !pick.is_named &&
             ((duty < Duty::init && duty_of(pick, leaves) == duty) || pick.function.name == picks.at(0).function.name);
    });
    list.insert(list.end(), picks.begin(), picks.end());
  }
}

std::vector<Class> guards_of(const Class& type, const std::vector<Class>& others) {
  const auto guards_it = [&](const Class& guard) {
    return guard.has_destructor && std::ranges::any_of(guard.constructors, [&](const Function& constructor) {
             return !constructor.parameters.empty() && constructor.parameters[0].type.is_indirect() &&
                    std::ranges::count(type.lineage, constructor.parameters[0].type.name) > 0;
           });
  };
  std::vector<Class> guards;
  // The sentry of a standard stream looks like a guard, and locks nothing.
  if (type.lineage[0].starts_with("basic_") && type.lineage[0].ends_with("stream")) return guards;
  for (const Class& nested : type.nested) {
    if (!guards_it(nested) || !is_named_like_guard(nested.name, true)) continue;
    guards.push_back(nested);
    guards.back().full_name = "lockcheck_class::" + nested.name;
  }
  for (const Class& other : others) {
    const bool is_plain = !other.is_alias && !other.is_template && other.depth <= type.depth && other.name != type.name;
    if (is_plain && guards_it(other) && is_named_like_guard(other.name, false)) guards.push_back(other);
  }
  return guards;
}

}  // namespace

std::optional<Pick> init_for(const Reading& reading) {
  const Parameter* const lock = reading.type ? nullptr : lock_parameter(reading.enters[0].function);
  std::optional<Pick> best;
  std::size_t nearest = 0;
  for (const Function& function : reading.all) {
    const Meaning meaning = meaning_of(function.name);
    if (meaning.kind != Meaning::initialises || function.is_macro || function.name == reading.enters[0].function.name ||
        (function.is_library && !reading.enters[0].function.is_library))
      continue;
    const Parameter* const takes = lock_parameter(function);
    const bool is_about_lock =
        lock != nullptr && ((takes != nullptr ? takes->type : function.result).identity == lock->type.identity ||
                            (takes != nullptr && hands_out(*takes, lock->type)));
    const bool makes = function.name.find("nit") == std::string::npos && function.name.find("NIT") == std::string::npos;
    const bool fits = reading.type ? meaning.stem.empty() && !makes
                      : lock != nullptr
                          ? is_about_lock
                          : takes == nullptr && (meaning.stem.empty() || meaning.stem == reading.stem) && !makes;
    const std::size_t nearness = meaning.stem == reading.stem ? 3 : reading.stem.starts_with(meaning.stem) ? 2 : 1;
    if (!fits || nearness <= nearest) continue;
    best = Pick{function};
    nearest = nearness;
  }
  return best;
}

Duty duty_of(const Pick& pick, bool leaves) {
  const auto fits = [&](const DutyInfo& duty, bool heeds_tries) {
    return duty.leaves == leaves && duty.conversion == pick.conversion &&
           (pick.conversion != Meaning::none || duty.mode == pick.mode) && (!heeds_tries || duty.tries == pick.tries);
  };
  const auto* duty = std::ranges::find_if(kDuties, [&](const DutyInfo& one) { return fits(one, true); });
  if (duty == kDuties.end())
    duty = std::ranges::find_if(kDuties, [&](const DutyInfo& one) { return fits(one, false); });
  return Duty(duty - kDuties.begin());
}

Pick pick_by_name(const Function& function, const Meaning& meaning) {
  if (meaning.kind == Meaning::upgrades || meaning.kind == Meaning::downgrades)
    return {function, meaning.to, meaning.tries, meaning.family, false, meaning.kind, meaning.from};
  // A read that cannot begin mostly says so with a version that never validates.
  if (meaning.kind >= Meaning::begins_read)
    return {function, Mode::optimistic, meaning.tries && function.result.kind == Type::boolean, meaning.family};
  return {function,
          meaning.upgrading > 0 ? Mode::upgrade
          : meaning.reading > 0 ? Mode::shared
                                : Mode::exclusive,
          meaning.tries, meaning.family};
}

bool Reading::is_usual_lock() const {
  const auto is_usual = [](const Pick& pick) {
    return pick.family < Family::begin && pick.conversion == Meaning::none;
  };
  return primitive == Primitive::lock && (!guards.empty() || std::ranges::any_of(enters, is_usual));
}

bool Reading::is_semaphore() const {
  if (enters.empty() || std::ranges::count(enters, Mode::exclusive, &Pick::mode) < std::ssize(enters)) return false;
  const auto takes_permits = [](const Function& function) {
    return std::ranges::any_of(function.parameters,
                               [](const Parameter& one) { return has_word(one.name, {"permits"}); });
  };
  const Parameter* const lock = type ? nullptr : lock_parameter(enters[0].function);
  const auto takes_number = [](const Function& function) {
    return std::ranges::any_of(function.parameters, [](const Parameter& one) {
      return one.type.kind == Type::number && !one.type.is_indirect();
    });
  };
  // What is locked and unlocked has one holder, unless it is given a count.
  const bool promises_one =
      meaning_of(enters[0].function.name).family == Family::lock && has_word(enters[0].function.name, {"lock"});
  if (promises_one && !(init && takes_number(init->function)) &&
      !(type && std::ranges::any_of(type->constructors, takes_number)))
    return false;
  if (has_word(type ? type->name : stem, {"binary"})) return false;
  return enters[0].family == Family::post || (init && takes_permits(init->function)) ||
         (type ? names_semaphore(type->name) || std::ranges::any_of(type->constructors, takes_permits)
               : names_semaphore(stem) || (lock != nullptr && names_semaphore(lock->type.name)));
}

bool is_called(const Function& function, const std::string& name) {
  return function.full_name == name ||
         ("::" + function.full_name).ends_with(name.starts_with("::") ? name : "::" + name);
}

const Parameter* lock_parameter(const Function& function) {
  std::vector<const Parameter*> objects;
  for (const Parameter& parameter : function.parameters) {
    if (parameter.type.is_indirect() && (parameter.type.kind < Type::text || parameter.type.kind == Type::other))
      objects.push_back(&parameter);
  }
  const auto lock = std::ranges::find_if(objects, [](const Parameter* parameter) { return !is_node(*parameter); });
  return lock != objects.end() ? *lock : objects.size() > 1 ? objects[0] : nullptr;
}

bool hands_out(const Parameter& parameter, const Type& lock) {
  return parameter.type.is_indirect() && parameter.type.identity == lock.identity + " *";
}

std::string Reading::flags() const {
  if (primitive != Primitive::lock) return type ? "" : "--class " + lock_parameter(enters[0].function)->type.name;
  std::vector<std::string> words;
  const auto add = [&](Duty duty, const Pick& pick) {
    const std::string flag = fmt::format("--{} {}", kDutyFlags[std::size_t(duty)], pick.function.full_name);
    if (std::ranges::count(words, flag) == 0) words.push_back(flag);
  };
  for (const Pick& pick : enters) add(duty_of(pick, false), pick);
  for (const Pick& pick : leaves) add(duty_of(pick, true), pick);
  if (init) add(Duty::init, *init);
  return fmt::format("{}", fmt::join(words, " "));
}

std::vector<Reading> readings_of(const std::optional<Class>& type, const std::vector<Function>& functions,
                                 const std::vector<Class>& others, const Source& source) {
  const Reading blank{.type = type, .all = functions};
  const bool is_all_named = source.functions.contains(Duty::unlock);
  std::vector<Reading> readings = is_all_named ? std::vector<Reading>{} : guessed(blank);
  if (readings.size() > 1 && source.functions.contains(Duty::lock)) {
    std::erase_if(readings, [&](const Reading& reading) {
      return std::ranges::none_of(reading.enters, [&](const Pick& pick) {
        return is_called(pick.function, source.functions.at(Duty::lock)[0]);
      });
    });
  }
  const std::vector<Class> guards = type && !is_all_named ? guards_of(*type, others) : std::vector<Class>{};
  if (readings.empty() && (!source.functions.empty() || !guards.empty())) readings.push_back(blank);
  for (Reading& reading : readings) {
    reading.guards = guards;
    add_named(reading, functions, source);
    if (reading.init || type || reading.enters.empty() || !is_all_named) continue;
    // A lock that is not set up as its author meant would raise a false alarm.
    reading.stem = meaning_of(reading.enters[0].function.name).stem;
    reading.init = init_for(reading);
  }
  return readings;
}

}  // namespace lockcheck::checker
