#include <fmt/format.h>

#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/load/compiler.hpp>
#include <lockcheck/checker/load/plugin.hpp>
#include <lockcheck/checker/load/protocol_file.hpp>
#include <lockcheck/checker/plain/plain_file.hpp>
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

Target Target::named(const std::string& operand, checker::Source flags) {
  std::error_code error;
  const bool looks_like_file = operand.find_first_of("./") != std::string::npos || fs::is_regular_file(operand, error);
  flags.target = operand;
  if (looks_like_file && !find_entry(operand)) flags.path = fs::absolute(operand);
  return Target(std::move(flags));
}

Target::Target(checker::Source source) : source_(std::move(source)) {
  if (source_.path.empty()) {
    entry_ = find_entry(source_.target);
    if (!entry_)
      throw InputError(checker::unknown_word("protocol", source_.target, catalogue_names()) +
                       " 'lockcheck list' shows all");
    if (!source_.class_name.empty() || !source_.include_dirs.empty() || !source_.defines.empty()) {
      throw InputError("a class, an include folder or a macro applies to a file, and '" + source_.target +
                       "' is built in");
    }
    return;
  }
  std::error_code error;
  if (fs::exists(source_.path, error) && !fs::is_regular_file(source_.path, error)) {
    throw InputError("'" + source_.target + "' is not a regular file");
  }
  for (std::string& folder : source_.include_dirs) folder = fs::absolute(folder.empty() ? "." : folder);
  class_ = checker::find_class(source_, checker::read_text(source_.path));
}

const checker::SubjectFactory& Target::subjects() {
  if (subjects_) return subjects_;
  if (entry_) return subjects_ = checker::subjects_of(entry_->definition());
  return subjects_ =
             class_.is_protocol ? checker::load_protocol(source_, class_) : checker::load_plain(source_, class_);
}

const native::Runnable& Target::runnable() {
  if (runnable_) return *runnable_;
  if (entry_) return runnable_.emplace(entry_->runnable());
  const checker::Compiler compiler(source_, class_);
  const checker::Plugin plugin(compiler.build_plugin(
      fmt::format(
          "#include <lockcheck/native/{0}.hpp>\n"
          "extern \"C\" [[gnu::visibility(\"default\")]] void lockcheck_runnable(lockcheck::native::Runnable* out) {{\n"
          "  *out = lockcheck::native::{0}<LOCKCHECK_CLASS{1}>();\n}}\n",
          class_.is_protocol ? "runnable" : "plain_runnable", class_.is_protocol ? "" : " LOCKCHECK_GUARDS"),
      "-O2"));
  plugin.function<void(native::Runnable*)>("lockcheck_runnable")(&runnable_.emplace());
  return *runnable_;
}

}  // namespace lockcheck::cli
