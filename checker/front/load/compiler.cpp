#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/front/load/elf_file.hpp>
#include <lockcheck/checker/front/load/header_cache.hpp>
#include <lockcheck/checker/support/process.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <regex>
#include <sstream>

namespace lockcheck::checker {
namespace {

namespace fs = std::filesystem;

std::string default_compiler() {
  const char* const chosen = std::getenv("LOCKCHECK_CXX");  // NOLINT(concurrency-mt-unsafe): nothing sets it
  return chosen != nullptr && *chosen != '\0' ? chosen : "c++";
}

/// debug_info.cpp knows this name.
constexpr std::string_view kGlue = "lockcheck-glue.";

/// The first error is the one to read; templates can bury it under hundreds of lines. No line of the glue is shown.
std::string first_error(const std::string& messages) {
  constexpr int kLinesBefore = 3;
  constexpr int kLinesFrom = 7;
  std::vector<std::string> lines;
  std::optional<std::size_t> error;
  std::istringstream text(messages);
  for (std::string line; std::getline(text, line);) {
    const std::size_t cause = line.find("error: ");
    const bool is_ours = line.find(kGlue) != std::string::npos || line.find("<command-line>") != std::string::npos ||
                         line.find("<built-in>") != std::string::npos;
    if (cause != std::string::npos && !error) error = lines.size();
    if (!is_ours || cause != std::string::npos) lines.push_back(is_ours ? line.substr(cause) : line);
  }
  const auto first = std::ptrdiff_t(error.value_or(0));
  return fmt::format("{}", fmt::join(lines.begin() + std::max<std::ptrdiff_t>(first - kLinesBefore, 0),
                                     lines.begin() + std::min(first + kLinesFrom, std::ssize(lines)), "\n"));
}

InputError does_not_compile(const std::string& file, const std::string& messages) {
  // Either compiler first lists all 200 inclusions.
  for (const char* const sign : {": error: #include nested", ": fatal error: #include nested"}) {
    const std::size_t cause = messages.find(sign);
    if (cause == std::string::npos) continue;
    const std::size_t start = messages.rfind('\n', cause) + 1;
    return InputError(fmt::format(
        "'{}' does not compile: at {} a header includes itself without end, directly or through others. Give it "
        "#pragma once, or an include guard.",
        file, messages.substr(start, messages.rfind(':', cause - 1) - start)));
  }
  const std::string shown = first_error(messages);
  const bool lacks_header =
      shown.find("No such file") != std::string::npos || shown.find("file not found") != std::string::npos;
  return InputError(fmt::format(
      "'{}' does not compile:\n{}\n{}, or give the build's flags with --compile-commands.", file, shown,
      lacks_header ? "Add the header's folder with -I" : "If it needs a macro or a flag, add -D or --flag"));
}

Language language_of(const fs::path& file) { return file.extension() == ".c" ? Language::c : Language::cxx; }

std::optional<fs::path> source_beside(const fs::path& header) {
  constexpr std::array kEndings{".cpp", ".cc", ".cxx", ".c"};
  if (std::ranges::count(kEndings, header.extension()) > 0) return std::nullopt;
  for (const char* const ending : kEndings) {
    std::error_code error;
    if (const auto file = fs::path(header).replace_extension(ending); fs::is_regular_file(file, error)) return file;
  }
  return std::nullopt;
}

/// Throws if the linker has found two different definitions of a symbol. A header may define what each source that
/// includes it then defines again, so definitions on the same line do not count.
void refuse_rivals(const std::string& complaints) {
  const std::regex twice(R"(([^:\n]+):(\d+): multiple definition of `([^\n]*)'; [^:\n]*:([^:\n]+):(\d+): first)");
  std::istringstream lines(complaints);
  std::smatch found;
  for (std::string line; std::getline(lines, line);) {
    if (!std::regex_search(line, found, twice)) continue;
    if (fs::path(found[1]).filename() == fs::path(found[4]).filename() && found[2] == found[5]) continue;
    throw InputError(fmt::format("'{}' is defined twice: at {}:{} and at {}:{}", found.str(3), found.str(4),
                                 found.str(5), found.str(1), found.str(2)));
  }
}

/// The loader puts the plug-in there if it can. Code that hashes or compares the addresses of its globals then does the
/// same in every run. Each file and variant has a place of its own, since several may be loaded at once.
std::uint64_t preferred_address(const Source& source) {
  constexpr std::uint64_t kFirst = 0x1000'5A3C'0000;
  constexpr std::uint64_t kPlaces = 4096;
  Digest digest = digest_of(fs::path(source.path).filename().string() + source.class_name);
  for (const std::string& word : source.defines + source.flags) digest = digest_of(word, digest);
  return kFirst + (digest[0] % kPlaces << 32U);
}

/// The symbols that the plug-in lacks, except the hooks, which the checker supplies.
std::vector<std::string> missing_from(const fs::path& plugin) {
  std::vector<std::string> names = ElfFile(plugin).weaken_missing_symbols();
  std::erase_if(names, [](const std::string& name) {
    return name.starts_with("__tsan_") || name.starts_with("__atomic_") || name.starts_with("lockcheck_");
  });
  return names;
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

std::vector<std::string> own_includes(Language language) {
  const fs::path headers = include_directory();
  if (headers.empty()) throw InputError("cannot find lockcheck's headers beside this program; reinstall it");
  if (language == Language::c) return {"-I" + headers.string()};
  return {"-I" + headers.string(), "-I" + (headers / "lockcheck/checker/front/load/shim").string()};
}

Compiler::Compiler(const Source& source)
    : source_(source), flags_(source), program_(source.compiler.empty() ? default_compiler() : source.compiler) {}

bool Compiler::is_clang() const { return run_process({program_, "--version"}).out.find("clang") != std::string::npos; }

std::optional<std::string> Compiler::run(std::vector<std::string> arguments) const {
  arguments.insert(arguments.begin(), program_);
  // The timeout is for searching, and may be far less than any compiler needs. But it does end one that hangs.
  constexpr std::chrono::duration<double> kLeastTime{60};
  Finished compiled =
      Process(arguments).wait(source_.timeout ? std::optional(std::max(*source_.timeout, kLeastTime)) : std::nullopt);
  return compiled.status == 0 ? std::nullopt : std::optional(std::move(compiled.err));
}

std::vector<std::string> Compiler::flags_for(Language language) const {
  return std::vector<std::string>{"-fPIC", "-pipe", "-fvisibility=hidden", "-Werror=return-type", "-fmax-errors=5"} +
         own_includes(language) + flags_.to_compile(language);
}

std::vector<std::string> Compiler::flags_for(Language language, const Recipe& recipe) const {
  std::vector<std::string> flags = flags_for(language) + recipe.flags;
  const auto is_too_old = [](const std::string& flag) {
    return flag.starts_with("-std=") && flag.find("++2") == std::string::npos;
  };
  if (recipe.needs_cxx20 && language == Language::cxx) std::erase_if(flags, is_too_old);
  return flags;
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

void Compiler::require_compiles(Language language) const {
  const std::string unit = scratch_.write(std::string(kGlue) + "empty", "");
  if (const auto messages =
          run(flags_for(language) + inclusion() +
              std::vector<std::string>{"-fsyntax-only", "-x", language == Language::c ? "c" : "c++", unit})) {
    throw does_not_compile(source_.target, *messages);
  }
}

std::optional<std::string> Compiler::compile(const fs::path& unit, Language language, std::vector<std::string> flags,
                                             const Recipe& recipe, std::vector<fs::path>& made) const {
  const std::string stem = scratch_.path() / ("unit" + std::to_string(made.size()));
  const std::string kind = language == Language::c ? "c" : "c++";
  flags = flags_for(language, recipe) + flags;
  std::vector<std::string> input{"-x", kind, unit};
  std::optional<std::string> messages;
  const auto stage = [&](const std::vector<std::string>& how, const char* ending, Recipe::Rewrite rewrite) {
    std::string output = stem + ending;
    if (!messages) messages = run(flags + input + how + std::vector<std::string>{"-o", output});
    if (!messages && rewrite != nullptr) write_whole(output, rewrite(read_bytes(output)));
    return output;
  };
  if (!recipe.secret_flag.empty())
    input = {recipe.secret_flag, "-x", language == Language::c ? "cpp-output" : "c++-cpp-output",
             stage({"-E"}, ".i", nullptr)};
  if (recipe.rewrite_bitcode != nullptr)
    input = {"-x", "ir", stage({"-S", "-emit-llvm"}, ".ll", recipe.rewrite_bitcode)};
  const fs::path output =
      recipe.rewrite_assembly != nullptr ? stage({"-S"}, ".s", recipe.rewrite_assembly) : stage({"-c"}, ".o", nullptr);
  if (!messages) made.push_back(output);
  return messages;
}

/// Compiles with a precompiled header. That is done only if the user has added no flags, since those may name files
/// whose changes the cache would miss. On failure the caller compiles without it, and reports those messages.
bool Compiler::compile_with_prelude(const fs::path& glue, const Recipe& recipe, std::vector<fs::path>& made) const {
  if (recipe.prelude.empty() || source_.is_repeatable ||
      flags_.to_compile(recipe.language) != BuildFlags(Source{}).to_compile(recipe.language))
    return false;
  const auto header = precompiled(recipe.prelude, std::vector{program_} + flags_for(recipe.language, recipe));
  return header &&
         !compile(glue, recipe.language, std::vector<std::string>{"-include", *header} + inclusion(), recipe, made);
}

fs::path Compiler::link(const std::vector<fs::path>& inputs, const Recipe& recipe) const {
  // The loader would take a second file of one name for the first.
  fs::path plugin = scratch_.path() / fmt::format("plugin{}.so", inputs.size());
  std::vector<std::string> arguments{"-shared", "-Wl,-Bsymbolic", "-o", plugin};
  arguments.insert(arguments.end(), inputs.begin(), inputs.end());
  arguments = arguments + flags_.to_link() + recipe.link_flags;
  arguments.push_back(fmt::format("-Wl,-Ttext-segment={:#x}", preferred_address(source_)));
  auto messages = run(arguments);
  if (messages && messages->find("text-segment") != std::string::npos) {  // not every linker has it
    arguments.pop_back();
    messages = run(arguments);
  }
  if (messages) {
    refuse_rivals(*messages);
    messages = run(arguments + std::vector<std::string>{"-Wl,-z,muldefs"});
  }
  if (messages)
    throw InputError(fmt::format("'{}' cannot be assembled or linked:\n{}", source_.target, first_error(*messages)));
  return plugin;
}

Digest Compiler::digest_of_inputs(Language language) const {
  Digest digest = digest_of(run_process({program_, "--version"}).out);
  std::vector<std::pair<fs::path, Language>> units{{source_.path, language}};
  for (const std::string& file : source_.further_sources) units.emplace_back(file, language_of(file));
  if (const auto beside = source_beside(source_.path)) units.emplace_back(*beside, language_of(*beside));
  for (const auto& [file, kind] : units) {
    for (const std::string& flag : flags_.to_compile(kind) + flags_.to_link()) digest = digest_of(flag, digest);
    digest = digest_of(read_bytes(file), digest);
    const Finished read =
        run_process(std::vector{program_} + flags_for(kind) +
                    std::vector<std::string>{"-M", "-H", "-x", kind == Language::c ? "c" : "c++", file});
    std::istringstream headers(read.err);
    for (std::string line; std::getline(headers, line);) {
      if (line.starts_with('.')) digest = digest_of(read_bytes(line.substr(line.find(' ') + 1)), digest);
    }
  }
  return digest;
}

fs::path Compiler::build(const Recipe& recipe) const {
  std::vector<fs::path> made;
  const fs::path glue = scratch_.write(std::string(kGlue) + "txt", recipe.glue);
  const std::string no_excerpts = is_clang() ? "-fno-caret-diagnostics" : "-fno-diagnostics-show-caret";
  if (const auto messages =
          compile_with_prelude(glue, recipe, made)
              ? std::nullopt
              : compile(glue, recipe.language, inclusion() + std::vector{no_excerpts}, recipe, made)) {
    require_compiles(recipe.language);
    throw InputError(
        fmt::format("'{}' does not compile when it is used as a lock:\n{}\n"
                    "--class, --lock and --unlock say what to use, and an adapter can say how.",
                    source_.target, first_error(*messages)));
  }
  std::vector<fs::path> taken{source_.path};
  const auto is_new = [&](const fs::path& file) {
    std::error_code error;
    return std::ranges::none_of(taken, [&](const fs::path& other) { return fs::equivalent(file, other, error); });
  };
  for (const std::string& file : source_.further_sources) {
    if (!is_new(file)) continue;
    read_text(file);  // for its errors
    taken.emplace_back(file);
    if (const auto messages = compile(file, language_of(file), {}, recipe, made))
      throw does_not_compile(file, *messages);
  }
  if (const auto messages = recipe.library.empty() ? std::nullopt
                                                   : compile(recipe.library, Language::c,
                                                             {"-std=gnu17", "-w", "-fno-builtin"}, recipe, made))
    throw does_not_compile(recipe.library, *messages);
  fs::path plugin = link(made, recipe);
  const std::vector<std::string> missing = missing_from(plugin);
  const auto beside = source_beside(source_.path);
  if (missing.empty() || !beside || !is_new(*beside) || compile(*beside, language_of(*beside), {}, recipe, made))
    return plugin;
  const fs::path fuller = link(made, recipe);
  const std::vector<std::string> still = missing_from(fuller);
  const auto is_supplied = [&](const std::string& name) { return std::ranges::count(still, name) == 0; };
  return std::ranges::any_of(missing, is_supplied) ? fuller : plugin;
}

}  // namespace lockcheck::checker
