#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/split.hpp>
#include <lockcheck/checker/front/load/cache.hpp>
#include <lockcheck/checker/front/load/diagnostics.hpp>
#include <lockcheck/checker/front/load/toolchain.hpp>
#include <set>
#include <sstream>

namespace lockcheck::checker {
namespace {

/// Empty if the output of -dM lacks the macro.
std::string value_of(const std::string& macro, const std::string& macros) {
  const std::string start = "#define " + macro + ' ';
  const std::size_t at = macros.find(start);
  return at == std::string::npos ? "" : macros.substr(at + start.size(), macros.find('\n', at) - at - start.size());
}

int number_of(const std::string& macro, const std::string& macros) {
  return int(std::strtol(value_of(macro, macros).c_str(), nullptr, 10));
}

/// Under -v, each is on a line that begins with a space, after a heading that ends in a colon.
std::vector<std::string> folders_in(const std::string& log) {
  std::vector<std::string> folders;
  std::istringstream lines(log.substr(std::min(log.find("\n#include <...>"), log.size())));
  for (std::string line; std::getline(lines, line) && (folders.empty() || line.starts_with(' '));) {
    if (line.starts_with(' ')) folders.push_back(line.substr(1));
  }
  return folders;
}

}  // namespace

std::string compiler_of(const Source& source) {
  if (!source.compiler.empty()) return source.compiler;
  const std::string chosen = environment_variable("LOCKCHECK_CXX");
  return chosen.empty() ? "c++" : chosen;
}

Finished run_compiler(const Source& source, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), compiler_of(source));
  // The timeout is for searching, and may be far less than any compiler needs. But it does end one that hangs.
  constexpr std::chrono::duration<double> kLeastTime{60};
  return Process(arguments).wait(source.timeout ? std::optional(std::max(*source.timeout, kLeastTime)) : std::nullopt);
}

Toolchain::Toolchain(const Source& source, const BuildFlags& build)
    : program(compiler_of(source)), flags(build.of_toolchain()) {
  const ScratchDirectory scratch;
  const std::string file = scratch.write("question", "#if __has_include(<cstddef>)\n#include <cstddef>\n#endif\n");
  const auto ask = [&](const char* language, std::vector<std::string> words) {
    words.insert(words.end(), {"-E", "-dM", "-x", language, file});
    return run_compiler(source, words);
  };
  std::vector<std::string> verbose = flags;
  verbose.emplace_back("-v");
  Finished answer = ask("c++", verbose);
  if (answer.status != 0 && ask("c++", {}).status == 0) {
    const bool wants_libcxx = std::ranges::count(flags, "-stdlib=libc++") > 0;
    throw InputError(
        fmt::format("the compiler '{}' does not accept {}:\n{}\n{}", program, fmt::join(flags, " "),
                    first_error(ask("c++", flags).err),
                    wants_libcxx ? "Only Clang has libc++. Choose it with --compiler clang++, or with the key "
                                   "'compiler' of a claim; the compiler that a compilation database names is not used."
                                 : "Correct the flags, or choose another compiler with --compiler."));
  }
  if (answer.status != 0) answer = ask("c", flags);  // it may be installed for C alone
  const std::string& macros = answer.out;
  if (answer.status != 0 || value_of("__GNUC__", macros).empty()) {
    throw InputError(
        fmt::format("the compiler '{}' does not run as GCC or Clang does{}{}\nChoose one of those with --compiler.",
                    program, answer.err.empty() ? "." : ":\n", first_error(answer.err)));
  }
  is_clang = !value_of("__clang__", macros).empty();
  const auto parts = is_clang ? std::array{"__clang_major__", "__clang_minor__", "__clang_patchlevel__"}
                              : std::array{"__GNUC__", "__GNUC_MINOR__", "__GNUC_PATCHLEVEL__"};
  for (const char* const part : parts) version += (version.empty() ? "" : ".") + value_of(part, macros);
  if (const int number = number_of("_LIBCPP_VERSION", macros)) {
    library = CxxLibrary::libcxx;
    library_release = number / (number < 100'000 ? 1000 : 10'000);  // 15007, but 160006
  } else if ((library_release = number_of("_GLIBCXX_RELEASE", macros)) != 0) {
    library = CxxLibrary::libstdcxx;
  }
  header_folders = folders_in(answer.err);
  std::set<std::string> in_order;  // GCC lists them in an order that varies
  boost::split(in_order, macros, [](char letter) { return letter == '\n'; });
  digest = digest_of(fmt::format("{}\n{}\n{}", choice(), fmt::join(in_order, "\n"), fmt::join(header_folders, "\n")));
}

std::string Toolchain::name() const {
  const std::string compiler = (is_clang ? "Clang " : "GCC ") + version;
  if (library == CxxLibrary::none) return compiler + " with no C++ library";
  return fmt::format("{} with {} {}", compiler, library == CxxLibrary::libcxx ? "libc++" : "libstdc++",
                     library_release);
}

std::string Toolchain::choice() const {
  std::string words = "--compiler " + program;
  for (const std::string& flag : flags) words += " --flag=" + flag;
  return words;
}

ToolchainError Toolchain::error(const std::string& problem, const std::string& cause, const std::string& advice) const {
  return {fmt::format(
              "the toolchain {} ({}) {}:\n{}\nThis is no fault of your code. {} 'lockcheck doctor' tests a toolchain.",
              name(), choice(), problem, cause, advice.empty() ? kKnownToolchains : advice),
          cause};
}

}  // namespace lockcheck::checker
