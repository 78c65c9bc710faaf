#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/load/compile_commands.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/front/load/diagnostics.hpp>
#include <lockcheck/checker/front/load/header_cache.hpp>
#include <lockcheck/checker/front/load/image.hpp>
#include <lockcheck/checker/front/load/running_library.hpp>
#include <sstream>

namespace lockcheck::checker {
namespace {

namespace fs = std::filesystem;

/// Flags such as -nostdinc++ may bring in libc++ all the same.
constexpr std::string_view kSameLibrary =
    "\n#ifdef _LIBCPP_VERSION\n#error a protocol class is built with libstdc++, as lockcheck is\n#endif\n";

std::optional<fs::path> source_beside(const fs::path& header) {
  constexpr std::array kEndings{".cpp", ".cc", ".cxx", ".c"};
  if (std::ranges::count(kEndings, header.extension()) > 0) return std::nullopt;
  for (const char* const ending : kEndings) {
    std::error_code error;
    if (const auto file = fs::path(header).replace_extension(ending); fs::is_regular_file(file, error)) return file;
  }
  return std::nullopt;
}

/// The loader puts the plug-in there if it can. Code that hashes or compares the addresses of its globals then does the
/// same in every run. Each file and variant has a place of its own, since several may be loaded at once.
std::uint64_t preferred_address(const Source& source, bool is_optimised) {
  constexpr std::uint64_t kFirst = 0x1000'5A3C'0000;
  constexpr std::uint64_t kPlaces = 4096;
  Digest digest = digest_of(fs::path(source.path).filename().string() + source.class_name + (is_optimised ? "-O" : ""));
  for (const std::string& word : source.defines + source.flags) digest = digest_of(word, digest);
  return kFirst + (digest[0] % kPlaces << 32U);
}

std::vector<std::string> plain_flags(Language language, const BuildFlags& build) {
  return std::vector<std::string>{"-fPIC", "-pipe", "-fvisibility=hidden", "-Werror=return-type", "-fmax-errors=5"} +
         own_includes(language) + build.to_compile(language);
}

/// The linker wants every hidden symbol to be defined, even one that no run reaches. Each becomes a function that
/// calls an undefined one, which Image knows by its name.
std::string placeholders_for(const std::set<std::string>& symbols) {
  std::string text;
  for (int number = 0; const std::string& symbol : symbols) {
    text += fmt::format(
        "void lacked{0}(void) __asm__(\"{1}{2}\");\nvoid hidden{0}(void) __asm__(\"{2}\");\n"
        "__attribute__((aligned({3}))) void hidden{0}(void) {{ lacked{0}(); }}\n",
        number++, Image::kLacked, symbol, Image::kPlaceholderBytes);
  }
  return text;
}

}  // namespace

std::vector<std::string> missing_from(const fs::path& plugin) {
  std::vector<std::string> names = ElfFile(plugin).weaken_missing_symbols();
  std::erase_if(names, [](const std::string& name) {
    return name.starts_with("__tsan_") || name.starts_with("__atomic_") || name.starts_with("__ubsan_") ||
           name.starts_with("lockcheck_");
  });
  return names;
}

fs::path include_directory() {
  std::error_code error;
  const fs::path home = fs::read_symlink("/proc/self/exe", error).parent_path();
  for (const fs::path& folder : {home / "include", home / LOCKCHECK_INCLUDE_FROM_BIN}) {
    if (fs::exists(folder / "lockcheck/protocols/protocol.hpp", error)) return folder.lexically_normal();
  }
  return {};
}

fs::path required_include_directory() {
  fs::path headers = include_directory();
  if (headers.empty()) throw InputError("cannot find lockcheck's headers beside this program; reinstall it");
  return headers;
}

std::vector<std::string> own_includes(Language language) {
  const fs::path headers = required_include_directory();
  // These come last, so that the user's own copies of them win.
  const std::string dialects = "-idirafter" + (headers / "lockcheck/checker/front/library/dialects/include").string();
  if (language == Language::c) return {"-I" + headers.string(), dialects};
  return {"-I" + headers.string(), "-I" + (headers / "lockcheck/checker/front/load/shim").string(), dialects};
}

Compiler::Compiler(const Source& source, Toolchain toolchain)
    : source_(source), flags_(source), toolchain_(std::move(toolchain)) {}

std::optional<std::string> Compiler::run(std::vector<std::string> arguments) const {
  Finished compiled = run_compiler(source_, std::move(arguments));
  return compiled.status == 0 ? std::nullopt : std::optional(std::move(compiled.err));
}

/// It overrules the user's choice.
std::vector<std::string> Compiler::choice_of_library(const Recipe& recipe) const {
  if (!recipe.shares_objects || toolchain_.library != CxxLibrary::libcxx) return {};
  return {"-stdlib=libstdc++"};
}

std::vector<std::string> Compiler::flags_for(Language language, const BuildFlags& build, const Recipe& recipe) const {
  std::vector<std::string> flags = plain_flags(language, build) + recipe.flags + choice_of_library(recipe);
  if (language == Language::cxx) flags = flags + recipe.cxx_flags;
  if (recipe.takes_optimisation && !build.optimisation().empty()) flags.push_back(build.optimisation());
  const auto is_too_old = [](const std::string& flag) {
    return flag.starts_with("-std=") && flag.find("++2") == std::string::npos;
  };
  if (recipe.shares_objects && language == Language::cxx) std::erase_if(flags, is_too_old);
  return flags;
}

Compiler::Unit Compiler::unit_of(const fs::path& file) const { return {file, language_of(file), {source_, file}}; }

bool Compiler::optimises() const {
  const auto is_optimised = [&](const std::string& file) { return !unit_of(file).build.optimisation().empty(); };
  return !flags_.optimisation().empty() || std::ranges::any_of(source_.further_sources, is_optimised);
}

bool Compiler::has_other_commands() const {
  const auto has_them = [&](const std::string& file) { return unit_of(file).build.has_other_commands(); };
  return flags_.has_other_commands() || std::ranges::any_of(source_.further_sources, has_them);
}

bool Compiler::tests_optimiser() const {
  constexpr std::array kSigns{"__OPTIMIZE", "__builtin_constant_p", "__NO_INLINE__", "__FAST_MATH__",
                              "__FINITE_MATH_ONLY__"};
  // The system's headers ask too, but mean the same either way.
  constexpr std::array kSystemPaths{"/usr/include/", "/lib/gcc/", "/lib/clang/",
                                    "/include/c++/", "/sysroot/", "/lockcheck/checker/"};
  const std::string own_folder = fs::path(source_.path).parent_path().string() + '/';
  const auto tests = [&](const std::string& file) {
    const auto is_in = [&](const char* part) { return file.find(part) != std::string::npos; };
    const bool is_own = file == source_.path || (file.starts_with(own_folder) && own_folder != kSystemPaths[0]);
    std::error_code error;
    if ((!is_own && std::ranges::any_of(kSystemPaths, is_in)) || !fs::is_regular_file(file, error)) return false;
    const std::string text = read_bytes(file);
    return std::ranges::any_of(kSigns, [&](const char* sign) { return text.find(sign) != std::string::npos; });
  };
  return tests(source_.path) || std::ranges::any_of(fs::directory_iterator(scratch_.path()), [&](const fs::path& list) {
           return list.extension() == ".d" && std::ranges::any_of(words_of(read_bytes(list)), tests);
         });
}

std::string Compiler::users_symbols() const {
  std::set<std::string> symbols;
  for (const fs::path& file : fs::directory_iterator(scratch_.path())) {
    if (file.extension() != ".s" || !file.filename().string().starts_with("unit")) continue;
    std::istringstream lines(read_bytes(file));
    for (std::string line; std::getline(lines, line);) {
      // Directives are left out, since the debug information names much that is never used.
      if (!line.starts_with('.') && line.find('_') != std::string::npos) symbols.insert(std::move(line));
    }
  }
  return fmt::format("{}", fmt::join(symbols, "\n"));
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

std::optional<std::string> Compiler::check_syntax(Language language, const std::vector<std::string>& flags) const {
  const std::string unit = scratch_.write(std::string(kGlue) + "empty", "");
  return run(flags + inclusion() +
             std::vector<std::string>{"-fsyntax-only", "-x", language == Language::c ? "c" : "c++", unit});
}

bool Compiler::compiles(Language language) const { return !check_syntax(language, plain_flags(language, flags_)); }

void Compiler::require_compiles(Language language) const {
  const auto messages = check_syntax(language, plain_flags(language, flags_));
  if (!messages) return;
  if (language == Language::cxx && toolchain_.library == CxxLibrary::none)
    throw toolchain_.error(
        "cannot compile C++", first_error(*messages),
        "Install the library: on Debian, g++ brings libstdc++, and libc++-dev and libc++abi-dev bring libc++.");
  throw does_not_compile(source_.target, *messages);
}

void Compiler::refuse_glue(const Recipe& recipe, const std::string& messages) const {
  const std::vector<std::string> flags = flags_for(recipe.language, flags_, recipe);
  if (recipe.shares_objects) {
    const std::string ours = scratch_.write(
        std::string(kGlue) + "ours", "#include <lockcheck/protocols/protocol.hpp>\n" + std::string(kSameLibrary));
    const BuildFlags bare(Source{.target = "", .flags = toolchain_.flags});
    if (const auto alone =
            run(flags_for(Language::cxx, bare, recipe) + std::vector<std::string>{"-fsyntax-only", "-x", "c++", ours}))
      throw toolchain_.error("cannot compile the headers of a protocol class", first_error(*alone));
  }
  require_compiles(recipe.language);
  if (const auto alone = recipe.shares_objects ? std::nullopt : check_syntax(recipe.language, flags))
    throw toolchain_.error("compiles '" + source_.target + "', but not with the headers and flags that lockcheck adds",
                           first_error(*alone));
  throw InputError(
      fmt::format("'{}' does not compile when it is used as a lock:\n{}\n"
                  "--class, --lock and --unlock say what to use, and an adapter can say how.",
                  source_.target, first_error(messages)));
}

std::optional<std::string> Compiler::compile(const Unit& unit, const Recipe& recipe,
                                             std::vector<fs::path>& made) const {
  const std::string stem = scratch_.path() / (unit.stem + std::to_string(made.size()));
  const bool is_c = unit.language == Language::c;
  const std::vector<std::string> flags = flags_for(unit.language, unit.build, recipe) + unit.flags;
  const auto dialect = unit.build.dialect().empty() ? std::vector<std::string>{} : std::vector{unit.build.dialect()};
  std::vector<std::string> input{"-MD", "-MF", stem + ".d", "-x", is_c ? "c" : "c++", unit.file};
  std::optional<std::string> messages;
  const auto stage = [&](const std::vector<std::string>& how, const char* ending,
                         const Recipe::Rewrite& rewrite = nullptr) {
    std::string output = stem + ending;
    if (!messages) messages = run(flags + input + how + std::vector<std::string>{"-o", output});
    if (!messages && rewrite != nullptr) write_whole(output, rewrite(read_bytes(output)));
    return output;
  };
  if (!recipe.secret_flags.empty())
    input = recipe.secret_flags +
            std::vector<std::string>{"-x", is_c ? "cpp-output" : "c++-cpp-output", stage({"-E"}, ".i")};
  if (recipe.rewrite_bitcode != nullptr) {
    // The bitcode is optimised already, and says which dialect each piece of assembly has.
    input = {"-Xclang", "-disable-llvm-passes", "-x", "ir",
             stage(dialect + std::vector<std::string>{"-S", "-emit-llvm"}, ".ll", recipe.rewrite_bitcode)};
  }
  if (recipe.rewrite_assembly == nullptr) {
    const std::string object = stage(dialect + std::vector<std::string>{"-c"}, ".o");
    if (!messages) made.emplace_back(object);
    return messages;
  }
  const std::string output = stage({"-S"}, ".s");
  const bool needs_splice = !dialect.empty() && recipe.rewrite_bitcode == nullptr;
  const std::string in_dialect = needs_splice ? stage(dialect + std::vector<std::string>{"-S"}, ".dialect.s") : "";
  if (messages) return messages;
  const std::string assembly = read_bytes(output);
  write_whole(output, recipe.rewrite_assembly(needs_splice ? with_inline_assembly_of(read_bytes(in_dialect), assembly)
                                                           : assembly));
  made.emplace_back(output);
  return std::nullopt;
}

/// A C file that does not compile is tried again with more in the standard headers; see library/dialects/types.h. If
/// that does not help, the first messages are the ones to report.
std::optional<std::string> Compiler::compile_leniently(Unit unit, const Recipe& recipe,
                                                       std::vector<fs::path>& made) const {
  auto messages = compile(unit, recipe, made);
  if (!messages || unit.language != Language::c) return messages;
  unit.flags.push_back("-I" + (include_directory() / "lockcheck/checker/front/library/dialects/lenient").string());
  if (!compile(unit, recipe, made)) return std::nullopt;
  unit.flags.emplace_back("-DLOCKCHECK_WITH_BOOL");
  return compile(unit, recipe, made) ? std::move(messages) : std::nullopt;
}

/// Compiles with a precompiled header. That is done only if the user has added no flags, since those may name files
/// whose changes the cache would miss. On failure the caller compiles without it, and reports those messages.
bool Compiler::compile_with_prelude(const fs::path& glue, const Recipe& recipe, std::vector<fs::path>& made) const {
  if (recipe.prelude.empty() || source_.is_repeatable ||
      flags_.to_compile(recipe.language) != BuildFlags(Source{}).to_compile(recipe.language))
    return false;
  const auto header =
      precompiled(recipe.prelude, std::vector{toolchain_.program} + flags_for(recipe.language, flags_, recipe));
  return header &&
         !compile({glue, recipe.language, flags_, std::vector<std::string>{"-include", *header} + inclusion()}, recipe,
                  made);
}

fs::path Compiler::link(const std::vector<fs::path>& inputs, const Recipe& recipe) const {
  // The loader would take a second file of one name for the first.
  fs::path plugin = scratch_.path() / fmt::format("plugin{}.so", inputs.size());
  std::vector<std::string> arguments{"-shared", "-Wl,-Bsymbolic", "-o", plugin};
  arguments.insert(arguments.end(), inputs.begin(), inputs.end());
  arguments = arguments + flags_for_running_library(source_, toolchain_, recipe.runs_library, scratch_.path()) +
              toolchain_.flags + choice_of_library(recipe) + flags_.to_link() + recipe.link_flags;
  arguments.push_back(fmt::format("-Wl,-Ttext-segment={:#x}", preferred_address(source_, recipe.takes_optimisation)));
  auto messages = run(arguments);
  if (messages && messages->find("text-segment") != std::string::npos) {  // not every linker has it
    arguments.pop_back();
    messages = run(arguments);
  }
  if (messages) {
    refuse_rivals(*messages);
    arguments.emplace_back("-Wl,-z,muldefs,--no-demangle");
    messages = run(arguments);
  }
  if (const auto hidden = undefined_in(messages.value_or("")); !hidden.empty()) {
    const fs::path file = scratch_.write(std::string(kGlue) + "hidden", placeholders_for(hidden));
    std::vector<fs::path> more = inputs;
    if (!compile({file, Language::c, BuildFlags(Source{})}, recipe, more))
      messages = run(arguments + std::vector{more.back().string()});
  }
  if (messages)
    throw InputError(fmt::format("'{}' cannot be assembled or linked:\n{}", source_.target, first_error(*messages)));
  return plugin;
}

Digest Compiler::digest_of_inputs(Language language) const {
  Digest digest = toolchain_.digest;
  std::vector<Unit> units{{source_.path, language, flags_}};
  for (const std::string& file : source_.further_sources) units.push_back(unit_of(file));
  if (const auto beside = source_beside(source_.path)) units.push_back(unit_of(*beside));
  for (const auto& [file, kind, build, more, stem] : units) {
    for (const std::string& flag :
         build.to_compile(kind) + flags_.to_link() + std::vector{build.optimisation(), build.dialect()})
      digest = digest_of(flag, digest);
    digest = digest_of(read_bytes(file), digest);
    const Finished read =
        run_process(std::vector{toolchain_.program} + plain_flags(kind, build) +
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
  const fs::path glue =
      scratch_.write(std::string(kGlue) + "txt", recipe.glue + std::string(recipe.shares_objects ? kSameLibrary : ""));
  const std::string no_excerpts = toolchain_.is_clang ? "-fno-caret-diagnostics" : "-fno-diagnostics-show-caret";
  if (const auto messages =
          compile_with_prelude(glue, recipe, made)
              ? std::nullopt
              : compile_leniently({glue, recipe.language, flags_, inclusion() + std::vector{no_excerpts}}, recipe,
                                  made)) {
    refuse_glue(recipe, *messages);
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
    if (const auto messages = compile_leniently(unit_of(file), recipe, made)) throw does_not_compile(file, *messages);
  }
  const Unit library{recipe.library, Language::c, BuildFlags(Source{}), {"-w", "-fno-builtin"}, "library"};
  if (const auto messages = recipe.library.empty() ? std::nullopt : compile(library, recipe, made))
    throw toolchain_.error("cannot compile lockcheck's model of the libraries", first_error(*messages));
  fs::path plugin = link(made, recipe);
  const std::vector<std::string> missing = missing_from(plugin);
  const auto beside = source_beside(source_.path);
  if (missing.empty() || !beside || !is_new(*beside) || compile(unit_of(*beside), recipe, made)) return plugin;
  const fs::path fuller = link(made, recipe);
  const std::vector<std::string> still = missing_from(fuller);
  const auto is_supplied = [&](const std::string& name) { return std::ranges::count(still, name) == 0; };
  return std::ranges::any_of(missing, is_supplied) ? fuller : plugin;
}

}  // namespace lockcheck::checker
