#include <fmt/format.h>
#include <sys/syscall.h>

#include <algorithm>
#include <lockcheck/checker/front/clients/plain_file.hpp>
#include <lockcheck/checker/front/clients/program.hpp>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/front/runtime/clock.hpp>
#include <sstream>

namespace lockcheck::checker {
namespace {

/// Clang puts a hook in place of an atomic load, and leaves the load for its optimiser to drop. It would be seen as a
/// plain one.
std::string without_replaced_loads(const std::string& bitcode) {
  std::string out;
  bool is_replaced = false;
  std::istringstream lines(bitcode);
  for (std::string line; std::getline(lines, line);) {
    if (line.find(" = load atomic ") != std::string::npos && std::exchange(is_replaced, false))
      line = line.substr(0, line.find('=')) + "= add i8 0, 0";  // values are numbered without gaps
    if (line.find(" = call ") != std::string::npos)
      is_replaced = line.find("@__tsan_atomic") != std::string::npos && line.find("_load(") != std::string::npos;
    out += line + '\n';
  }
  return out;
}

Recipe recipe_for(const Interface& interface, bool is_clang, bool has_library) {
  const std::filesystem::path library = include_directory() / "lockcheck/checker/front/library";
  // Unoptimised, so that every access in the source is made, and is made once.
  Recipe recipe{
      interface.glue, interface.language,
      flags_for_hooks() + std::vector<std::string>{"-O0", "-gdwarf-4", "-fno-omit-frame-pointer", "-fno-jump-tables",
                                                   "-fno-stack-protector", "-U_FORTIFY_SOURCE",
                                                   "-I" + (library / "libstdcxx/shim").string(), "-include",
                                                   library / "prelude.h"}};
  recipe.rewrite_assembly = with_hooks;
  // The hooks stay undefined, and every import's slot stays writable: the checker fills them in.
  recipe.link_flags = {"-Wl,-z,norelro"};
  if (is_clang) {
    recipe.secret_flag = "-fsanitize=thread";
    recipe.rewrite_bitcode = without_replaced_loads;
    recipe.flags =
        recipe.flags + std::vector<std::string>{"-fstandalone-debug", "-mllvm", "-tsan-instrument-memory-accesses=0"};
  } else {
    // Each local keeps a stack slot of its own, so that an address on the stack means one thing.
    recipe.flags =
        recipe.flags + std::vector<std::string>{"-fsanitize=thread", "-fstack-reuse=none",          "-fno-gnu-unique",
                                                "-fno-ipa-ra",       "-fno-stack-clash-protection", "-Wno-tsan"};
  }
  if (interface.is_main) {
    recipe.flags = recipe.flags + std::vector<std::string>{"-DLOCKCHECK_MARKS", "-DLOCKCHECK_HAS_MAIN"};
    // In C a function may end with no value, if its caller uses none; thread functions often do.
    if (interface.language == Language::c) recipe.flags.emplace_back("-Wno-error=return-type");
  }
  if (has_library) {
    recipe.flags =
        recipe.flags + std::vector<std::string>{"-fexceptions", fmt::format("-DLOCKCHECK_SYS_FUTEX={}", SYS_futex)};
    if (!is_clang) recipe.flags.emplace_back("--param=tsan-instrument-func-entry-exit=0");
    recipe.library = library / "library.c";
  }
  return recipe;
}

/// Runs one thread by itself until its call returns. False if it does not.
bool run_alone(Subject& subject, int thread, int way, std::map<LocationId, Value>& memory) {
  constexpr int kMostSteps = 100'000;
  Pause pause = subject.resume(thread, subject.start(thread).local, 0, way).value().next;
  for (int steps = 0; pause.standing.phase == Phase::lock; ++steps) {
    const Action action = pause.action;
    if (action.kind == Kind::breakdown) refuse_unless_extended(subject, thread, pause);
    if (is_terminal(action.kind) || steps == kMostSteps) return false;
    const Value value =
        touches_value(action.kind)
            ? memory.try_emplace(action.location, subject.shape().locations[action.location].initial).first->second
            : 0;
    const int alternative = action.kind == Kind::sleep                        ? kTimedOut
                            : pause.origin.verb == kReadsClock && thread == 0 ? int(kClockStands)
                                                                              : 0;
    auto outcome = subject.resume(thread, pause.local, value, alternative);
    if (!outcome) return false;
    if (outcome->written) memory[action.location] = *outcome->written;
    pause = std::move(outcome->next);
  }
  return true;
}

/// What the locking call returns to the first thread that makes it, and then to a second.
std::vector<long> first_results(const std::shared_ptr<Builds>& builds, int way, const Settings& parameters) {
  const auto subject = subject_of(builds, {{}, {}, parameters, {}});
  do {
    subject->refresh();
    builds->current->unjudged_results.clear();
    std::map<LocationId, Value> memory;
    if (run_alone(*subject, 0, way, memory)) run_alone(*subject, 1, way, memory);
  } while (subject->is_stale());
  return builds->current->unjudged_results;
}

/// Some try-locks return 0 for success and some for failure. What one returns on a free lock is taken as success.
void learn_success(const std::shared_ptr<Builds>& builds, int number, const Settings& parameters) {
  const std::vector<long> results = first_results(builds, number, parameters);
  Interface& interface = builds->current->interface;
  Way& way = interface.ways[number];
  way.success = Way::nonzero;
  if (results.empty()) return;
  // std::unique_lock takes the result of a member of this name for a truth value, so 0 and 1 are just that.
  const bool is_member = !interface.is_zeroed;
  if (is_member && way.name == "try_lock" && way.result == Way::number && results == std::vector{0L, 1L}) return;
  way.success = results[0] > 0 && way.result == Way::number ? Way::positive : Way::equal;
  if (way.result_is_token && results[0] >= 0 && results.back() < 0) way.success = Way::not_negative;
  way.expected = results[0];
  if (way.success == Way::equal)
    interface.checked.text += fmt::format("; {} returns {} for success", way.name, way.expected);
}

}  // namespace

LoadedCode load_plain(const Source& source, Interface& interface, const Settings& parameters) {
  require_supported_processor();
  const Compiler compiler(source);
  const std::filesystem::path plugin = compiler.build(recipe_for(interface, compiler.is_clang(), interface.is_main));
  const Digest digest = ElfFile(plugin).digest();
  const auto builds = std::make_shared<Builds>();
  builds->current = std::make_shared<PlainProgram>(plugin, interface, interface.is_main);
  if (!interface.is_main) {
    builds->build_with_library = [source](const Interface& known) {
      const Compiler again(source);
      return std::make_shared<PlainProgram>(again.build(recipe_for(known, again.is_clang(), true)), known, true);
    };
  }
  for (int way = 0; way < int(interface.ways.size()); ++way) {
    if (interface.ways[way].success == Way::unknown) learn_success(builds, way, parameters);
  }
  interface = builds->current->interface;
  return {[builds](const Sizing& sizing) { return subject_of(builds, sizing); }, digest};
}

}  // namespace lockcheck::checker
