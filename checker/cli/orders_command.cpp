#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/report/json.hpp>
#include <lockcheck/checker/report/orders_text.hpp>

namespace lockcheck::cli {
namespace {

namespace fs = std::filesystem;
using checker::OrderAdvice;

void protect_from_patch(const std::string& patch, const fs::path& file) {
  std::error_code error;
  if (fs::equivalent(patch, file, error)) throw InputError("the patch would replace the input '" + file.string() + "'");
}

void require_patchable(const Arguments& arguments, const Target& target) {
  if (target.entry()) {
    throw InputError("--patch is for a file, and '" + target.source().target +
                     "' is built in; 'lockcheck show' gives a copy to change");
  }
  if (arguments.patch == "-" || fs::weakly_canonical(arguments.patch) == fs::weakly_canonical(arguments.output))
    throw InputError("the patch needs a file of its own, apart from the report");
  checker::require_writable(arguments.patch);
  protect_from_patch(arguments.patch, target.source().path);
  for (const std::string& file : target.source().further_sources) protect_from_patch(arguments.patch, file);
}

}  // namespace

ExitStatus run_orders(const Arguments& arguments, Output& output) {
  const Options& options = arguments.options;
  if (checker::uses_named(options.uses).size() > 1) throw InputError("orders takes one use at a time");
  Target target = Target::named(arguments.operands[0], arguments.source, options.parameters);
  checker::Loader load;
  if (!arguments.patch.empty()) {
    require_patchable(arguments, target);
    load = [&](const checker::Source& source) { return Target(source, options.parameters).subjects(); };
  }
  const OrderAdvice advice = checker::advise_on_orders(target.source(), target.subjects(), options, load);
  for (const std::string& file : advice.files) output.protect(file);
  if (advice.has_patch) {
    for (const std::string& file : advice.files) protect_from_patch(arguments.patch, file);
    checker::write_whole(arguments.patch, checker::unified_diff(advice.patches));
  }

  checker::Report report{.entries = {}, .include_dir = checker::include_directory()};
  checker::Style brief = output.style();
  brief.is_full = brief.is_full && !advice.has_orders();
  for (const checker::Run& run : advice.as_written) {
    const checker::Entry entry{target.source(), run};
    if (checker::has_fault(run)) output.add_text(checker::entry_text(entry, report, brief));
    report.entries.push_back(entry);
  }
  output.add_text(checker::orders_text(advice, target.source(), arguments.patch, output.style()));
  arguments.format == Format::json ? output.finish(checker::orders_json(advice, target.source(), report))
                                   : output.finish_text();

  if (!advice.has_orders()) return advice.outcome == OrderAdvice::undecided ? kIncomplete : kViolated;
  const bool falls_short = (load && !advice.has_patch) || (options.require_proof && !advice.is_proved());
  return falls_short ? kIncomplete : kFine;
}

}  // namespace lockcheck::cli
