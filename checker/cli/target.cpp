#include <fmt/format.h>

#include <lockcheck/checker/cli/plain_runnable.hpp>
#include <lockcheck/checker/cli/probes.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/front/clients/trial_runs.hpp>
#include <lockcheck/checker/front/interface/glue.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/front/load/plugin.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::cli {
namespace {

namespace fs = std::filesystem;

std::optional<CatalogueEntry> find_entry(const std::string& name) {
  for (const Family& family : families()) {
    for (const CatalogueEntry& entry : family.entries) {
      if (name == entry.name) return entry;
    }
  }
  return std::nullopt;
}

std::vector<std::string> catalogue_names() {
  std::vector<std::string> names;
  for (const Family& family : families()) {
    for (const CatalogueEntry& entry : family.entries) names.emplace_back(entry.name);
  }
  return names;
}

}  // namespace

Target Target::named(const std::string& operand, checker::Source flags, Settings parameters) {
  std::error_code error;
  const bool looks_like_file = operand.find_first_of("./") != std::string::npos || fs::is_regular_file(operand, error);
  flags.target = operand;
  if (looks_like_file && !find_entry(operand)) flags.path = checker::full_path(operand);
  return Target(std::move(flags), std::move(parameters));
}

Target::Target(checker::Source source, Settings parameters)
    : source_(std::move(source)), parameters_(std::move(parameters)) {
  if (source_.path.empty()) {
    entry_ = find_entry(source_.target);
    if (!entry_)
      throw InputError(checker::unknown_word("protocol", source_.target, catalogue_names()) +
                       " 'lockcheck list' shows all");
    if (source_.runs_main)
      throw InputError("--main and --join-all apply to a file with a main(), and '" + source_.target + "' is built in");
    if (source_ != checker::Source{.target = source_.target,
                                   .compiler = source_.compiler,
                                   .is_repeatable = source_.is_repeatable,
                                   .timeout = source_.timeout}) {
      throw InputError("a class, a function, a source or a compiler's flag applies to a file, and '" + source_.target +
                       "' is built in");
    }
    return;
  }
  std::error_code error;
  if (fs::exists(source_.path, error) && !fs::is_regular_file(source_.path, error)) {
    throw InputError("'" + source_.target + "' is not a regular file");
  }
  for (std::string& folder : source_.include_dirs) folder = fs::absolute(folder.empty() ? "." : folder);
  for (std::string& file : source_.further_sources) file = fs::absolute(file.empty() ? "." : file);
  if (!source_.compile_commands.empty()) source_.compile_commands = fs::absolute(source_.compile_commands);
  source_.flags = checker::anchored(source_.flags, fs::current_path());
  // Finding the class and compiling it each have to read the same headers, so on a good guess they run side by side.
  const std::string guess = checker::likely_protocol(source_);
  if (!guess.empty()) compiled_ = compile(guess, std::launch::async);
  interface_ = checker::find_interface(source_);
  if (compiled_.valid()) compiled_.wait();
  if (interface_.protocol != guess) compiled_ = compile(interface_.protocol, std::launch::deferred);
}

Target::Compiled Target::compile(const std::string& protocol, std::launch when) const {
  return std::async(
      when, [source = source_, protocol] { return std::make_unique<checker::CompiledProtocol>(source, protocol); });
}

checker::LoadedCode Target::load_plain() {
  const checker::Toolchain toolchain(source_, checker::BuildFlags(source_));
  checker::LoadedCode loaded;
  try {
    loaded = checker::load_plain(source_, toolchain, interface_, parameters_);
  } catch (const checker::ToolchainError&) {
    throw;
  } catch (const InputError&) {
    require_probes_pass(toolchain, interface_.language, "");  // before the user's code gets the blame
    throw;
  }
  require_probes_pass(toolchain, interface_.language, loaded.symbols);
  return loaded;
}

const checker::SubjectFactory& Target::subjects() {
  if (subjects_) return subjects_;
  if (entry_) return subjects_ = checker::subjects_of(entry_->definition());
  const checker::LoadedCode loaded = interface_.protocol.empty()
                                         ? load_plain()
                                         : checker::LoadedCode{compiled_.get()->load(), compiled_.get()->digest()};
  digest_ = loaded.digest;
  return subjects_ = loaded.subjects;
}

const native::Runnable& Target::runnable() {
  if (runnable_) return *runnable_;
  if (entry_) return runnable_.emplace(entry_->runnable());
  if (interface_.is_main) throw InputError("'" + source_.target + "' is a program, and only a lock can be measured");
  if (interface_.protocol.empty()) {
    if (needs_trial_runs(interface_)) subjects();
    return runnable_.emplace(plain_runnable(source_, interface_, parameters_));
  }
  const checker::Plugin plugin(checker::Compiler(source_).build(checker::protocol_recipe(
      "#include <lockcheck/native/runnable.hpp>\n"
      "extern \"C\" [[gnu::visibility(\"default\")]] void lockcheck_runnable(lockcheck::native::Runnable* out) {\n"
      "  *out = lockcheck::native::runnable<" +
          interface_.protocol + ">();\n}\n",
      "-O2")));
  plugin.function<void(native::Runnable*)>("lockcheck_runnable")(&runnable_.emplace());
  return *runnable_;
}

void Target::require_fit(specs::Use use) {
  checker::Shape shape;
  shape.use = use;
  if (!interface_.is_main) shape.traits = runnable().outline.traits;
  checked() ? fit_uses(interface_, shape) : fit_uses(runnable().outline, shape);
}

std::optional<checker::Checked> Target::checked() const {
  return entry_ || !interface_.protocol.empty() ? std::nullopt : std::optional(interface_.checked);
}

}  // namespace lockcheck::cli
