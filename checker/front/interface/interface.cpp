// Choosing among the classes and functions of a file. Where two readings are left, the user is asked.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <lockcheck/checker/front/interface/glue.hpp>
#include <lockcheck/checker/front/interface/primitives.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/checker/terms/dialect_names.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

constexpr std::string_view kAdapterStem = "lockcheck_";

bool is_word_letter(char letter) { return std::isalnum(std::uint8_t(letter)) != 0 || letter == '_'; }

bool mentions(const Class& holder, const Class& held) {
  const std::string text = ' ' + holder.mentions;
  const std::string& name = held.lineage[0];
  for (std::size_t at = 0; holder.identity != held.identity && (at = text.find(name, at)) != std::string::npos; ++at) {
    const bool is_other_instance = held.is_alias && holder.lineage[0] == name;
    if (!is_word_letter(text[at - 1]) && !is_word_letter(text[at + name.size()]) && !is_other_instance) return true;
  }
  return false;
}

bool is_protocol(const Class& type) { return type.is_template && type.required_arguments == 1 && type.has_step; }

/// Keeps those that are wanted, if there are any.
template <class Item, class Wanted>
void prefer(std::vector<Item>& items, Wanted is_wanted) {
  std::vector<Item> wanted;
  std::ranges::copy_if(items, std::back_inserter(wanted), is_wanted);
  if (!wanted.empty()) items = std::move(wanted);
}

/// Only chooses what to check, and the report says what that was.
bool mentions_threads(const Source& source) {
  const std::string text = read_text(source.path);
  return std::ranges::any_of(std::array{"pthread_create", "thrd_create", "<thread>", "<future>"},
                             [&](const char* sign) { return text.find(sign) != std::string::npos; });
}

int depth_of(const Reading& reading) {
  if (reading.type) return reading.type->depth;
  const std::vector<Pick>& picks = reading.primitive == Primitive::lock ? reading.leaves : reading.enters;
  return picks.empty() ? 0 : picks[0].function.depth;
}

class Chooser {
 public:
  Chooser(const Source& source, Declarations found) : source_(source), found_(std::move(found)) {}

  [[nodiscard]] const Declarations& declarations() const { return found_; }

  [[nodiscard]] bool has_class() const {
    return !source_.class_name.empty() || !protocols().empty() || !of_classes().empty() ||
           std::ranges::any_of(primitives_in(found_),
                               [](const Reading& reading) { return reading.type && !reading.type->members.empty(); });
  }
  [[nodiscard]] bool has_adapter() const {
    return source_.class_name.empty() && source_.functions.empty() &&
           std::ranges::any_of(found_.functions,
                               [](const Function& function) { return function.name == "lockcheck_unlock"; });
  }

  /// Whether the file itself declares a lock. One in a header that a program includes does not count.
  [[nodiscard]] bool has_own_lock() const {
    if (read_text(source_.path).find("lockcheck_leave_on") != std::string::npos) return false;  // it is its own client
    const auto is_of_dialect = [](const Function& function) {
      return !function.is_macro && dialect::has(function.name);
    };
    if (std::ranges::any_of(found_.functions, is_of_dialect)) return false;  // so is a test for another verifier
    std::vector<Reading> readings = of_classes();
    for (Reading& reading : readings_of({}, found_.functions, {}, source_)) {
      // A program's up() and down(), or take_forks() and give_forks(), are mostly its own helpers. So are the static
      // functions of one that starts threads.
      if (reading.leaves.empty() || reading.leaves[0].family >= Family::take) continue;
      if (!reading.leaves[0].function.is_static || !mentions_threads(source_)) readings.push_back(std::move(reading));
    }
    std::erase_if(readings, [](const Reading& reading) { return !reading.is_usual_lock(); });
    return has_adapter() || std::ranges::count(protocols(), 0, &Class::depth) > 0 ||
           std::ranges::count(readings, 0, depth_of) > 0;
  }

  [[nodiscard]] Interface choose() const {
    if (!source_.class_name.empty()) return named_class();
    if (const std::vector<Class> all = protocols(); !all.empty() && !has_adapter() && source_.functions.empty()) {
      std::vector<std::string> choices;
      choices.reserve(all.size());
      for (const Class& type : all) choices.push_back("--class " + type.full_name);
      if (all.size() > 1) throw ambiguity(choices);
      return {all[0].full_name};
    }
    std::vector<Reading> readings = has_adapter() ? std::vector<Reading>{} : of_classes();
    if (source_.functions.empty() || readings.empty()) {
      if (!source_.functions.empty()) require_some_function();
      for (Reading& reading : readings_of({}, found_.functions, {}, source_)) readings.push_back(std::move(reading));
    }
    if (has_adapter()) std::erase_if(readings, [](const Reading& reading) { return reading.stem != kAdapterStem; });
    const std::vector<Reading> primitives =
        has_adapter() || !source_.functions.empty() ? std::vector<Reading>{} : primitives_in(found_);
    readings.insert(readings.end(), primitives.begin(), primitives.end());
    if (readings.empty()) throw nothing_found();
    narrow(readings);
    const Reading& reading = only(readings);
    if (reading.type) refuse_helper(*reading.type);
    // Only an instantiation shows which partial specialisation it is.
    Interface interface = reading.type && reading.type->is_specialisation
                              ? of_class(probed(reading.type->spelling(), reading.type->depth))
                              : interface_of(reading, found_.parsing.language);
    for (const Reading& other : reading.primitive == Primitive::lock ? primitives : std::vector<Reading>{}) {
      if (depth_of(other) == 0)
        interface.unchecked.push_back(
            fmt::format("the {} {}, which --class chooses", name_of(other.primitive), object_name_of(other)));
    }
    return interface;
  }

 private:
  [[nodiscard]] std::vector<Class> protocols() const {
    std::vector<Class> all;
    std::ranges::copy_if(found_.classes, std::back_inserter(all), [&](const Class& type) {
      const auto has_it_as_part = [&](const Class& other) {
        return other.mentions.find("Part<") != std::string::npos && other.depth == type.depth && mentions(other, type);
      };
      return is_protocol(type) && (type.depth == 0 || !type.full_name.starts_with("lockcheck::")) &&
             std::ranges::none_of(found_.classes, has_it_as_part);
    });
    prefer(all, [](const Class& type) { return type.depth == 0; });
    if (!all.empty() && all[0].depth > 0 && std::ranges::count(of_classes(), 0, depth_of) > 0) all.clear();
    return all;
  }

  [[nodiscard]] bool has_named_members(const Class& type) const {
    return std::ranges::all_of(source_.functions, [&](const auto& duty) {
      return std::ranges::all_of(duty.second, [&](const std::string& name) {
        const std::size_t member = name.rfind(':') + 1;
        return (member == 0 || ("::" + type.full_name + "::").ends_with("::" + name.substr(0, member))) &&
               std::ranges::count(type.members, name.substr(member), &Function::name) > 0;
      });
    });
  }

  [[nodiscard]] std::vector<Reading> of_classes() const {
    std::vector<Reading> readings;
    for (const Class& type : found_.classes) {
      if (type.is_abstract || type.required_arguments > 0 || !has_named_members(type) ||
          (type.depth > 0 && type.full_name.starts_with("lockcheck::")))
        continue;
      for (Reading& reading : readings_of(type, type.members, found_.classes, source_))
        readings.push_back(std::move(reading));
    }
    return readings;
  }

  /// Also considers member functions when it suggests a name for one that is misspelt.
  void require_some_function() const {
    std::set<std::string> known;
    std::set<std::string> likely;
    for (const Function& function : found_.functions)
      (function.is_library || function.is_macro ? known : likely).insert(function.name);
    const auto add_members = [&](const Class& type) {
      for (const Function& member : type.members) likely.insert(member.name);
    };
    std::ranges::for_each(found_.classes, add_members);
    for (const auto& [duty, names] : source_.functions) {
      for (const std::string& name : names) {
        const std::string bare = name.substr(name.rfind(':') + 1);
        if (known.contains(bare) || likely.contains(bare)) continue;
        throw InputError(fmt::format("--{}: {}", kDutyFlags[std::size_t(duty)],
                                     unknown_word("function", name, {likely.begin(), likely.end()})));
      }
    }
  }

  static void narrow(std::vector<Reading>& readings) {
    prefer(readings, [](const Reading& reading) {
      return !reading.type || reading.primitive != Primitive::lock || can_construct(*reading.type);
    });
    const int nearest = depth_of(std::ranges::min(readings, {}, depth_of));
    prefer(readings, [&](const Reading& reading) { return depth_of(reading) == nearest; });
    prefer(readings, [](const Reading& reading) { return reading.is_usual_lock(); });
    prefer(readings, [](const Reading& reading) { return reading.type.has_value(); });
    if (!readings[0].type) return;
    prefer(readings,
           [](const Reading& reading) { return reading.type->name == "Lock" && !is_internal(*reading.type); });
    prefer(readings, [&](const Reading& reading) { return reading.type->definition_depth <= nearest; });
    const std::vector<Reading> all = readings;
    prefer(readings, [&](const Reading& reading) {
      return std::ranges::none_of(all, [&](const Reading& other) {
        const bool is_earlier_name = other.type->identity == reading.type->identity &&
                                     other.type->full_name != reading.type->full_name &&
                                     std::pair(other.type->is_alias, other.type->full_name) <
                                         std::pair(reading.type->is_alias, reading.type->full_name);
        return is_earlier_name || mentions(*other.type, *reading.type);
      });
    });
    prefer(readings, [](const Reading& reading) { return !is_internal(*reading.type); });
  }

  /// Refuses an internal class that is a member of another class, even if that other class does not look like a lock.
  void refuse_helper(const Class& type) const {
    for (const Class& other : is_internal(type) && source_.functions.empty() ? found_.classes : std::vector<Class>{}) {
      if (other.depth != type.depth || is_internal(other) || other.is_alias || other.members.size() < 2) continue;
      if (!mentions(other, type) && other.required_arguments == 0) continue;
      const bool has_reading = !readings_of(other, other.members, {}, source_).empty();
      if (!mentions(other, type) && !(has_reading && can_construct(other))) continue;
      throw ambiguity({fmt::format("--class '{}{}'{}", other.full_name, other.required_arguments > 0 ? "<...>" : "",
                                   has_reading ? "" : " --lock MEMBER --unlock MEMBER"),
                       "--class " + type.full_name});
    }
  }

  [[nodiscard]] const Reading& only(const std::vector<Reading>& readings) const {
    std::vector<std::string> choices;
    for (const Reading& reading : readings) {
      const auto is_same_class = [&](const Reading& other) {
        return other.type && other.type->identity == reading.type->identity;
      };
      const bool needs_names = !reading.type || std::ranges::count_if(readings, is_same_class) > 1;
      const std::string name = reading.type ? reading.type->spelling() : "";
      const std::string flag = name.empty()                          ? ""
                               : name.find('<') == std::string::npos ? "--class " + name
                                                                     : "--class '" + name + "'";
      choices.push_back(flag + (needs_names && !flag.empty() ? " " : "") + (needs_names ? reading.flags() : ""));
    }
    if (readings.size() > 1) throw ambiguity(choices);
    return readings[0];
  }

  [[nodiscard]] InputError ambiguity(const std::vector<std::string>& choices) const {
    return InputError(fmt::format("'{}' has several locks that could be checked. Choose one:\n  {}", source_.target,
                                  fmt::join(choices, "\n  ")));
  }

  [[nodiscard]] InputError nothing_found() const {
    for (const Class& type : found_.classes) {
      if (type.depth > 0 || readings_of(type, type.members, {}, {}).empty()) continue;
      if (type.is_abstract)
        return InputError(fmt::format("'{}' has only an abstract lock, {}; check a file that implements it",
                                      source_.target, type.full_name));
      return InputError(fmt::format("the lock in '{}' is a template; give its arguments, as in --class '{}<...>'",
                                    source_.target, type.full_name));
    }
    std::vector<std::string> seen;
    for (const Class& type : found_.classes) {
      if (type.depth > 0) continue;
      if (type.members.empty()) seen.push_back(type.name + ", which has no public functions");
      for (const Function& member : type.members) seen.push_back(type.name + "::" + member.name);
    }
    for (const Function& function : found_.functions) {
      if (function.depth == 0) seen.push_back(function.name);
    }
    constexpr std::size_t kMostShown = 12;
    if (seen.size() > kMostShown) (seen.resize(kMostShown), seen.back() = "...");
    return InputError(fmt::format(
        "found no class to check in '{}', and no pair of functions such as lock and unlock. It declares {}.\n"
        "Name the functions with --lock and --unlock. A protocol class is a template <class Env> with a step function",
        source_.target, seen.empty() ? "none at all" : fmt::format("{}", fmt::join(seen, "; "))));
  }

  [[nodiscard]] Class probed(const std::string& spelling, int depth) const {
    std::optional<Class> type = declarations_in(source_, found_.parsing, spelling).probed;
    if (!type) {
      std::set<std::string> known;
      for (const Class& other : found_.classes) {
        if (spelling.starts_with(other.full_name + '<'))
          throw InputError(fmt::format("--class: the template {} cannot be made with the arguments in '{}'",
                                       other.full_name, spelling));
        if (other.depth == 0 || (!other.members.empty() && !other.name.starts_with('_'))) known.insert(other.full_name);
      }
      throw InputError("--class: " + unknown_word("class", source_.class_name, {known.begin(), known.end()}));
    }
    type->name = type->lineage[0];
    type->full_name = spelling;
    type->depth = depth;
    return *type;
  }

  [[nodiscard]] Interface named_class() const {
    const std::string& given = source_.class_name;
    const auto is_allowed = [](char letter) {
      return is_word_letter(letter) || std::string_view(":<>, *").find(letter) != std::string_view::npos;
    };
    if (!std::ranges::all_of(given, is_allowed)) throw InputError("'" + given + "' is not the name of a class");
    for (const Reading& reading : source_.functions.empty() ? primitives_in(found_) : std::vector<Reading>{}) {
      if (!reading.type && object_name_of(reading) == given) return interface_of(reading, found_.parsing.language);
    }
    const std::size_t arguments = std::min(given.find('<'), given.size());
    const std::string name = given.substr(0, arguments);
    std::vector<Class> matches;
    std::ranges::copy_if(found_.classes, std::back_inserter(matches),
                         [&](const Class& type) { return ("::" + type.full_name).ends_with("::" + name); });
    prefer(matches, [&](const Class& type) { return type.full_name == name; });
    prefer(matches, [](const Class& type) { return type.depth == 0; });
    if (matches.empty()) return of_class(probed(given, 0));
    const Class& type = matches[0];
    if (type.full_name != matches.back().full_name)
      throw ambiguity({"--class " + type.full_name, "--class " + matches.back().full_name});
    if (is_protocol(type) && source_.functions.empty()) return {type.full_name};
    if (arguments < given.size()) return of_class(probed(type.full_name + given.substr(arguments), type.depth));
    if (type.required_arguments > 0)
      throw InputError(fmt::format("{0} is a template; give its arguments, as in --class '{0}<...>'", type.full_name));
    return of_class(type.is_specialisation ? probed(type.spelling(), type.depth) : type);
  }

  [[nodiscard]] Interface of_class(const Class& type) const {
    if (type.is_abstract)
      throw InputError(type.full_name + " is abstract; name a class that implements it with --class");
    const auto takes_it = [&](const Function& function) {
      const Parameter* const lock = lock_parameter(function);
      return lock != nullptr && lock->type.identity == type.identity && meaning_of(function.name).kind != Meaning::none;
    };
    if (type.members.empty() && std::ranges::any_of(found_.functions, takes_it))
      throw InputError(type.full_name +
                       " is used through free functions. Leave out --class, and choose them with --lock");
    std::vector<Reading> readings = readings_of(type, type.members, found_.classes, source_);
    if (readings.empty()) readings = primitives_in(type, found_);
    if (readings.empty()) {
      throw InputError(
          type.full_name +
          " has no public pair of members such as lock and unlock, and no guard. Name them with --lock and --unlock");
    }
    return interface_of(only(readings), found_.parsing.language);
  }

  const Source& source_;
  Declarations found_;
};

/// A file may well be both C and C++. One with no class is C if it can be, since then its atomics are C's. Returns the
/// likelier reading first, and the other only if neither is clean.
std::vector<Declarations> readings_by_libclang(const Source& source, const BuildFlags& flags) {
  const auto as = [&](Language language) { return declarations_in(source, {language, flags.to_parse(language)}); };
  if (flags.language()) return {as(*flags.language())};
  const std::filesystem::path ending = std::filesystem::path(source.path).extension();
  const bool is_c = language_of(source.path) == Language::c;
  const Declarations first = as(is_c ? Language::c : Language::cxx);
  const Chooser chooser(source, first);
  const bool is_doubtful = first.errors > 0 || (!is_c && (ending == ".h" || chooser.has_adapter()));
  if (!is_doubtful || (!is_c && chooser.has_class() && !chooser.has_adapter())) return {first};
  const Declarations second = as(is_c ? Language::cxx : Language::c);
  if (second.errors == 0) return {second};
  if (first.errors == 0) return {first};
  return ending == ".h" && second.errors < first.errors ? std::vector{second, first} : std::vector{first, second};
}

const Function* main_in(const Declarations& found) {
  const auto main = std::ranges::find_if(
      found.functions, [](const Function& function) { return function.full_name == "main" && !function.is_macro; });
  return main == found.functions.end() ? nullptr : &*main;
}

Declarations declarations_of(const Source& source) {
  const BuildFlags flags(source);
  const std::vector<Declarations> readings = readings_by_libclang(source, flags);
  for (const Declarations& reading : readings) {
    // Of a program, lockcheck needs to know only that it is one.
    const bool is_program =
        main_in(reading) != nullptr && (source.runs_main || (source.class_name.empty() && source.functions.empty() &&
                                                             !Chooser(source, reading).has_own_lock()));
    if (reading.errors == 0 && (is_program || !reading.depends_on_compiler)) break;
    if (auto better = as_compiler_declares(source, flags, reading)) return *better;
  }
  return readings[0];
}

}  // namespace

Interface main_interface(Language language, bool has_status) {
  Interface interface {
    .protocol = "", .language = language, .checked = {"", {"main"}, {}, "main()"}, .is_main = true
  };
  interface.glue = fmt::format(
      "extern const int lockcheck_main_has_status;\nconst int lockcheck_main_has_status = {};\n", has_status ? 1 : 0);
  return interface;
}

Interface find_interface(const Source& source) {
  const Chooser chooser(source, declarations_of(source));
  const Declarations& found = chooser.declarations();
  const Function* const main = main_in(found);
  const bool names_lock = !source.class_name.empty() || !source.functions.empty();
  try {
    if (source.runs_main && names_lock)
      throw InputError("--main checks the program, so no class or function can be named");
    if (source.runs_main && main == nullptr)
      throw InputError("'" + source.target + "' has no main(), which --main and --join-all need");
    const bool has_main = main != nullptr;
    const bool runs_main = has_main && (source.runs_main || (!names_lock && !chooser.has_own_lock()));
    Interface interface =
        runs_main ? main_interface(found.parsing.language, main->result.kind != Type::nothing) : chooser.choose();
    if (!runs_main && !found.doubt.empty())
      interface.unchecked.push_back("any member that libclang has missed at " + found.doubt);
    if (has_main && !runs_main) interface.checked.text += ". Its main() was not run; --main runs that";
    for (const Function& function : found.functions) {
      if (function.is_inline && !function.is_library) interface.inline_functions.push_back(function.name);
    }
    return interface;
  } catch (const InputError& error) {
    if (found.errors > 0) Compiler(source).require_compiles(found.parsing.language);
    if (main == nullptr || source.runs_main) throw;
    throw InputError(error.what() + std::string("\nTo run the file's main() instead, add --main."));
  }
}

}  // namespace lockcheck::checker
