#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/load/compiler.hpp>
#include <lockcheck/checker/support/process.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

namespace lockcheck::checker {
namespace {

namespace fs = std::filesystem;

std::string default_compiler() {
  const char* const chosen = std::getenv("LOCKCHECK_CXX");  // NOLINT(concurrency-mt-unsafe): nothing sets it
  return chosen != nullptr && *chosen != '\0' ? chosen : "c++";
}

/// The first error is the one to read; templates can bury it under hundreds of lines.
std::string first_lines(const std::string& text) {
  constexpr int kLines = 40;
  std::size_t end = 0;
  for (int line = 0; line < kLines && end != std::string::npos; ++line) end = text.find('\n', end + 1);
  return text.substr(0, std::min(end, text.find_last_not_of('\n') + 1));
}

}  // namespace

fs::path include_directory() {
  std::error_code error;
  const fs::path home = fs::read_symlink("/proc/self/exe", error).parent_path();
  for (const fs::path& folder : {home / "include", home / LOCKCHECK_INCLUDE_FROM_BIN}) {
    if (fs::exists(folder / "lockcheck/protocols/protocol.hpp", error)) return folder.lexically_normal();
  }
  return {};
}

Compiler::Compiler(const Source& source, Candidate candidate)
    : candidate_(std::move(candidate)),
      source_(source),
      program_(source.compiler.empty() ? default_compiler() : source.compiler) {
  if (include_directory().empty())
    throw InputError("cannot find lockcheck's headers beside this program; reinstall it");
}

bool Compiler::is_clang() const { return run_process({program_, "--version"}).out.find("clang") != std::string::npos; }

void Compiler::run(std::vector<std::string> arguments) const {
  arguments.insert(arguments.begin(), program_);
  const Finished compiled = run_process(arguments);
  if (compiled.status != 0) {
    throw InputError(fmt::format("'{}' does not compile:\n{}", source_.target, first_lines(compiled.err)));
  }
}

/// Clang pastes an -include into a directive, which a quote in the path would end. Links with harmless names stand in
/// for such a file and its folder, and the compiler is told to report the real path.
std::vector<std::string> Compiler::inclusion() const {
  const fs::path file = source_.path;
  if (source_.path.find_first_of("\"\n") == std::string::npos) return {"-include", file};
  const fs::path folder = scratch_.path() / "source";
  const bool name_is_harmless = file.filename().string().find_first_of("\"\n") == std::string::npos;
  const fs::path link = name_is_harmless ? folder / file.filename() : scratch_.path() / "source.hpp";
  std::error_code exists;
  fs::create_directory_symlink(file.parent_path(), folder, exists);
  if (!name_is_harmless) fs::create_symlink(file, link, exists);
  const std::string real = name_is_harmless ? file.parent_path() : file;
  return {"-iquote", folder, "-include", link,
          "-ffile-prefix-map=" + (name_is_harmless ? folder : link).string() + "=" + real};
}

std::string Compiler::preamble() const {
  std::string text = fmt::format("#define LOCKCHECK_CLASS {}\n", candidate_.name);
  std::string guards;
  for (const std::string& guard : candidate_.guards) {
    const auto says = [&](const char* word) { return guard.find(word) != std::string::npos; };
    const bool reads = (says("Read") || guard.starts_with("read") || says("hared")) && !says("rite") &&
                       !says("xclusive") && !says("nique");
    text += fmt::format(
        "struct LockcheckGuard{0} {{ static constexpr bool kShared = {1}; static constexpr const char* kName = "
        "\"{0}\";\n"
        "  template <class Lock> using Of = typename Lock::{0}; }};\n",
        guard, reads);
    guards += ", LockcheckGuard" + guard;
  }
  text += fmt::format("#define LOCKCHECK_GUARDS {}\n", guards);
  if (!candidate_.is_c()) return text;
  std::string members;
  for (const std::string& function : candidate_.c_functions) {
    const char* const result = function.starts_with("try") ? "bool" : "void";
    text += fmt::format("extern \"C\" {} lockcheck_{}(int);\n", result, function);
    members += function == "init"
                   ? "  explicit LockcheckAdapter(int threads) { lockcheck_init(threads); }\n"
                   : fmt::format("  {0} {1}(int id) {{ return lockcheck_{1}(id); }}\n", result, function);
  }
  return text + "struct LockcheckAdapter {\n" + members + "};\n";
}

std::vector<fs::path> Compiler::compile(const std::string& glue, const std::vector<std::string>& flags,
                                        const std::string& stage) const {
  std::vector<fs::path> made;
  const auto compile_unit = [&](const std::string& name, const std::string& text, bool is_c, bool includes_file) {
    const fs::path headers = include_directory();
    std::vector<std::string> arguments{"-x",
                                       is_c ? "c" : "c++",
                                       is_c ? "-std=gnu17" : "-std=gnu++20",
                                       "-fPIC",
                                       "-pipe",
                                       "-fvisibility=hidden",
                                       "-Werror=return-type",
                                       "-I" + headers.string()};
    if (!is_c) arguments.push_back("-I" + (headers / "lockcheck/checker/load/shim").string());
    for (const std::string& folder : source_.include_dirs) arguments.push_back("-I" + folder);
    for (const std::string& macro : source_.defines) {
      if (macro.empty()) throw InputError("-D needs the name of a macro");
      arguments.push_back("-D" + macro);
    }
    arguments.insert(arguments.end(), flags.begin(), flags.end());
    if (includes_file) std::ranges::copy(inclusion(), std::back_inserter(arguments));
    made.push_back(scratch_.path() / (name + (stage == "-S" ? ".s" : ".o")));
    arguments.insert(arguments.end(), {stage, scratch_.write(name, text), "-o", made.back()});
    run(arguments);
  };
  if (candidate_.is_c()) {  // the prototypes make a wrong signature an error
    std::string prototypes;
    for (const std::string& function : candidate_.c_functions) {
      prototypes += fmt::format("{} lockcheck_{}(int id);\n", function.starts_with("try") ? "_Bool" : "void", function);
    }
    compile_unit("adapter.c", prototypes, true, true);
  }
  compile_unit("glue.cpp", preamble() + glue, false, !candidate_.is_c());
  return made;
}

fs::path Compiler::link(const std::vector<fs::path>& inputs, const std::string& flags) const {
  fs::path plugin = scratch_.path() / "plugin.so";
  std::vector<std::string> arguments{"-shared", "-Wl,-Bsymbolic", flags, "-o", plugin};
  arguments.insert(arguments.end(), inputs.begin(), inputs.end());
  run(arguments);
  return plugin;
}

}  // namespace lockcheck::checker
