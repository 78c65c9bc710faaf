#include <deque>
#include <lockcheck/checker/claims/claims_file.hpp>
#include <lockcheck/checker/claims/orders_claim.hpp>
#include <lockcheck/checker/cli/checkpointing.hpp>
#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>

namespace lockcheck::cli {
namespace {

/// What the command line says of the build applies to each file that is claimed about.
void add_build(const checker::Source& given, checker::Source& source) {
  using checker::operator+;
  if (!given.compiler.empty()) source.compiler = given.compiler;
  if (source.path.empty()) return;
  source.timeout = given.timeout;
  if (!given.compile_commands.empty()) source.compile_commands = given.compile_commands;
  source.include_dirs = source.include_dirs + given.include_dirs;
  source.defines = source.defines + given.defines;
  source.flags = source.flags + given.flags;
  source.further_sources = source.further_sources + given.further_sources;
}

std::vector<checker::Entry> judged(Target& target, const Options& options, std::vector<checker::Claim> claims) {
  const checker::Claim last = claims.back();
  if (last.kind == checker::Claim::weakest_orders) claims.pop_back();
  std::vector<checker::Entry> entries;
  if (!claims.empty()) entries = checker::check_claims(target.source(), target.subjects(), options, claims);
  if (last.kind == checker::Claim::weakest_orders)
    entries.push_back(checker::check_orders_claim(target.source(), target.subjects(), options, last.line));
  return entries;
}

}  // namespace

ExitStatus run_verify(const Arguments& arguments, Output& output) {
  const std::string& file = arguments.operands[0];
  checker::ClaimsFile claims = checker::read_claims(file);
  std::vector<checker::ClaimBlock>& blocks = claims.blocks;
  if (!arguments.checkpoint.empty()) claims.checkpoint = arguments.checkpoint;

  // Every name is looked up before any search, so that a slip in the last claim costs no time.
  std::deque<Target> loaded;
  auto start = std::chrono::steady_clock::now();
  std::vector<Target*> targets;
  for (checker::ClaimBlock& block : blocks) {
    add_build(arguments.source, block.source);
    block.source.is_repeatable = !claims.checkpoint.empty();
    output.protect(block.source.path);
    checker::at_line(file, block.lines.at("protocol"), [&] {
      const auto before = std::chrono::steady_clock::now();
      const auto known = std::ranges::find(loaded, block.source, &Target::source);
      targets.push_back(known != loaded.end() ? &*known : &loaded.emplace_back(block.source, block.options.parameters));
      targets.back()->subjects();
      start += std::chrono::steady_clock::now() - before;  // compiling does not count towards the timeout
    });
    checker::require_known_names(file, block, targets.back()->subjects());
  }

  checker::Report report{.entries = {}, .claims_file = file, .include_dir = checker::include_directory()};
  const Options& flags = arguments.options;
  const std::unique_ptr<checker::Checkpoint> checkpoint =
      open_checkpoint(claims.checkpoint, arguments, loaded, claims.text);
  bool has_left_work = false;
  for (std::size_t index = 0; index < blocks.size(); ++index) {
    if (checkpoint) checkpoint->begin_part();
    Options options = blocks[index].options;
    options.cluster = flags.cluster;
    options.checkpoint = checkpoint.get();
    options.require_proof = options.require_proof || flags.require_proof;
    options.reduce = flags.reduce;
    options.disabled.insert(options.disabled.end(), flags.disabled.begin(), flags.disabled.end());
    options.workers = flags.workers;
    options.max_memory = flags.max_memory;
    options.interrupted = flags.interrupted;
    options.fail_fast = options.fail_fast || flags.fail_fast;
    options.allow_unfair = options.allow_unfair || flags.allow_unfair;
    options.fair_primitives = options.fair_primitives || flags.fair_primitives;
    Options listeners = flags;
    if (blocks[index].is_verbose && !flags.log) listeners.log = flags.progress;
    name_listeners(listeners, blocks[index].source.target, options);
    if (flags.timeout) options.timeout = *flags.timeout - (std::chrono::steady_clock::now() - start);
    std::vector<checker::Entry> entries;
    if (*flags.interrupted || (options.timeout && options.timeout->count() <= 0)) {
      has_left_work = true;
      entries = {checker::unchecked_claims(targets[index]->source(), options, blocks[index].claims,
                                           *flags.interrupted ? "interrupted" : "the time limit was reached")};
    } else {
      checker::at_line(file, blocks[index].line,
                       [&] { entries = judged(*targets[index], options, blocks[index].claims); });
    }
    for (checker::Entry& entry : entries) {
      entry.is_full = blocks[index].is_full;
      output.add(report, std::move(entry));
    }
    if (flags.fail_fast && status_of(report) == kViolated && index + 1 < blocks.size()) {
      flags.progress("--fail-fast: the claims after this table were not checked");
      break;
    }
  }
  output.finish(report);
  if (checkpoint) checkpoint->close(has_left_work || *flags.interrupted);
  return status_of(report);
}

}  // namespace lockcheck::cli
