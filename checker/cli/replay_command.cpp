#include <deque>
#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/engine/driver/recheck.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/report/json.hpp>
#include <lockcheck/checker/support/nesting.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::cli {
namespace {

namespace fs = std::filesystem;
using checker::SavedTrace;
using checker::Source;

std::vector<SavedTrace> read_selected(const Arguments& arguments) {
  const std::string& file = arguments.operands[0];
  const std::string text = checker::read_text(file);
  checker::require_modest_json(file, text);
  std::vector<SavedTrace> saved;
  try {
    saved = checker::read_counterexamples(text);
  } catch (const InputError& error) {
    throw InputError(file + ": " + error.what());
  }
  if (saved.empty()) throw InputError(file + ": the report has no counterexample to replay");
  const std::vector<std::string>& wanted = arguments.options.properties;
  std::vector<std::string> known;
  known.reserve(saved.size());
  for (const SavedTrace& one : saved) known.push_back(one.property);
  for (const std::string& property : wanted) checker::require_known("violated property", property, known);
  std::erase_if(
      saved, [&](const SavedTrace& one) { return !wanted.empty() && std::ranges::count(wanted, one.property) == 0; });
  return saved;
}

/// A report may come from anybody, so it may choose among the usual compilers but not name some other program.
bool is_usual_compiler(const std::string& name) {
  const std::string base = name.substr(0, name.find('-'));
  return (base == "g++" || base == "clang++" || base == "c++") &&
         name.find_first_not_of("-.0123456789", base.size()) == std::string::npos;
}

/// A report from another machine names a path that is not here, so the name as it was typed is tried too.
Source source_today(Source source, const Arguments& arguments) {
  if (!is_usual_compiler(source.compiler) || !arguments.source.compiler.empty())
    source.compiler = arguments.source.compiler;
  if (!source.path.empty())
    source.flags.insert(source.flags.end(), arguments.source.flags.begin(), arguments.source.flags.end());
  source.timeout = arguments.source.timeout;
  if (arguments.operands.size() > 1) {
    source.path.clear();
    return Target::named(arguments.operands[1], source).source();
  }
  if (source.path.empty()) return source;
  const fs::path beside_report = fs::path(arguments.operands[0]).parent_path() / source.target;
  for (const fs::path& candidate : {fs::path(source.path), fs::path(source.target), beside_report}) {
    std::error_code error;
    if (!fs::exists(candidate, error)) continue;
    source.path = fs::absolute(candidate);
    return source;
  }
  throw InputError("cannot find '" + source.target + "', which the report was made from; name it after the report");
}

}  // namespace

ExitStatus run_replay(const Arguments& arguments, Output& output) {
  std::deque<Target> loaded;
  checker::Report report{.entries = {}, .is_replay = true, .include_dir = checker::include_directory()};
  Options limits = arguments.options;
  for (const SavedTrace& saved : read_selected(arguments)) {
    const Source source = source_today(saved.entry.source, arguments);
    output.protect(source.path);
    const auto known = std::ranges::find(loaded, source, &Target::source);
    Target& target = known != loaded.end() ? *known : loaded.emplace_back(source, saved.entry.run.sizing.parameters);
    const checker::SubjectFactory& subjects = target.subjects();
    const auto start = std::chrono::steady_clock::now();  // compiling does not count towards the timeout
    checker::Rechecked found =
        checker::recheck(subjects, saved.entry.run, saved.property, saved.entry.role, saved.trace, limits);
    if (limits.timeout) *limits.timeout -= std::chrono::steady_clock::now() - start;
    found.run.checked = target.checked();
    output.add(report, {.source = target.source(),
                        .run = std::move(found.run),
                        .role = saved.entry.role,
                        .departure = std::move(found.departure),
                        .was_searched = found.was_searched});
  }
  output.finish(report);
  return status_of(report);
}

}  // namespace lockcheck::cli
