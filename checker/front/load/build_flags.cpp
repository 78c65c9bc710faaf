#include <algorithm>
#include <boost/algorithm/string/split.hpp>
#include <lockcheck/checker/front/load/build_flags.hpp>
#include <lockcheck/checker/front/load/compile_commands.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

namespace lockcheck::checker {
namespace {

namespace fs = std::filesystem;

constexpr std::array kTakeFolder{"-I", "-isystem", "-iquote", "-idirafter", "-L", "-isysroot", "-B"};
constexpr std::array kTakeFile{"-include", "-imacros"};
constexpr std::array kTakeWord{"-D",  "-U",      "-x",     "-l",      "-o",       "-MF",     "-MT",      "-MQ",
                               "-MJ", "-Xclang", "-mllvm", "--param", "-Xlinker", "-target", "--sysroot"};
constexpr std::array kForPreprocessor{"-D", "-U", "-I", "-include", "-imacros", "-isystem"};
constexpr std::array kForLinker{"-l", "-L", "-Wl,", "-Xlinker"};
constexpr std::array kForToolchain{"-stdlib", "--stdlib",  "--sysroot", "-isysroot", "--gcc-",
                                   "-B",      "-nostdinc", "-target",   "--target"};
constexpr std::array kFindLibraries{"-L", "-Wl,-L", "-Wl,-rpath,", "-Wl,-rpath="};
constexpr std::array kForParser{"-I",      "-i",         "-D",        "-U",       "-std=",           "-m",
                                "-ansi",   "-nostd",     "--sysroot", "-pthread", "-fno-exceptions", "-fms-extensions",
                                "-fchar8", "-fno-char8", "-fno-rtti"};
/// The flags that are dropped: they choose the output or the warnings, or add other instrumentation.
constexpr std::array kLeftOut{"-o",
                              "-g",
                              "-M",
                              "-W",
                              "-w",
                              "-pedantic",
                              "-flto",
                              "-fsanitize",
                              "-fno-sanitize",
                              "-fprofile",
                              "--coverage",
                              "-fcoverage",
                              "-ftest-coverage",
                              "-pg",
                              "-finstrument",
                              "-save-temps",
                              "-fsplit-stack",
                              "-fstack-",
                              "-fcf-protection",
                              "-fpie",
                              "-fPIE",
                              "-fno-pic",
                              "-fno-PIC",
                              "-fno-pie",
                              "-fno-PIE",
                              "-pie",
                              "-no-pie",
                              "-static",
                              "-fno-plt",
                              "-fvisibility",
                              "-fsyntax-only",
                              "-fdiagnostics",
                              "-fcolor",
                              "-ffile-prefix-map",
                              "-fdebug-prefix-map",
                              "-fmacro-prefix-map",
                              "-ftls-model",
                              "-mtls-dialect",
                              "-mcmodel",
                              "-fpatchable",
                              "-mindirect-branch",
                              "-mfunction-return",
                              "-mretpoline",
                              "-ftrivial-auto-var-init",
                              "-fzero-call-used-regs",
                              "-fwhole-program",
                              "-Xclang",
                              "-fpch",
                              "-include-pch",
                              "-fmodule",
                              "-fdeps"};

template <class Words>
bool starts_with_any(std::string_view flag, const Words& starts) {
  return std::ranges::any_of(starts, [&](const char* start) { return flag.starts_with(start); });
}

/// GCC's long names for flags that matter here.
constexpr std::array<std::pair<std::string_view, const char*>, 6> kLongNames{{{"--define-macro", "-D"},
                                                                              {"--undefine-macro", "-U"},
                                                                              {"--include-directory", "-I"},
                                                                              {"--include", "-include"},
                                                                              {"--imacros", "-imacros"},
                                                                              {"--language", "-x"}}};

/// Makes ordinary flags of those that -Wp, -Xpreprocessor and -Xclang pass on to the preprocessor, and of long names.
std::vector<std::string> unwrapped(const std::vector<std::string>& words) {
  std::vector<std::string> flags;
  bool is_argument = false;
  for (std::size_t next = 0; next < words.size();) {
    const std::string& word = words[next++];
    const bool passes_on =
        word == "-Xclang" && next < words.size() &&
        (is_argument || (starts_with_any(words[next], kForPreprocessor) && words[next] != "-include-pch"));
    if (word == "-Xpreprocessor" || passes_on) continue;
    const auto* const name =
        std::ranges::find(kLongNames, word.substr(0, word.find('=')), [](const auto& both) { return both.first; });
    std::vector<std::string> parts{name == kLongNames.end() ? word : name->second};
    if (name != kLongNames.end() && word.size() > name->first.size())
      parts.push_back(word.substr(name->first.size() + 1));
    if (word.starts_with("-Wp,")) boost::split(parts, word.substr(4), [](char letter) { return letter == ','; });
    for (std::size_t at = 0; at < parts.size(); ++at) {
      flags.push_back(parts[at]);
      if (word.starts_with("-Wp,") && (parts[at] == "-MD" || parts[at] == "-MMD")) ++at;  // there they take a file
    }
    is_argument = std::ranges::count(kForPreprocessor, word) > 0;
  }
  return flags;
}

/// Each flag with its argument, where that is a word of its own.
std::vector<std::vector<std::string>> grouped(const std::vector<std::string>& words) {
  std::vector<std::vector<std::string>> groups;
  for (std::size_t at = 0; at < words.size(); ++at) {
    const auto is_among = [&](const auto& flags) { return std::ranges::count(flags, words[at]) > 0; };
    groups.push_back({words[at]});
    if (!is_among(kTakeFolder) && !is_among(kTakeFile) && !is_among(kTakeWord)) continue;
    if (++at == words.size())
      throw InputError("the flag " + words.back() + " needs an argument, in a --flag of its own");
    groups.back().push_back(words[at]);
  }
  return groups;
}

}  // namespace

std::vector<std::string> anchored(const std::vector<std::string>& flags, const fs::path& folder) {
  std::vector<std::string> result;
  for (std::vector<std::string> group : grouped(unwrapped(with_response_files(unwrapped(flags), folder)))) {
    std::error_code error;
    const auto* const joined =
        std::ranges::find_if(kTakeFolder, [&](const char* flag) { return group[0].starts_with(flag); });
    if (joined != kTakeFolder.end() && group.size() == 1) {
      group[0] = *joined + (folder / group[0].substr(std::string_view(*joined).size())).string();
    } else if (joined != kTakeFolder.end() ||
               (std::ranges::count(kTakeFile, group[0]) > 0 && fs::exists(folder / group[1], error))) {
      group[1] = folder / group[1];
    }
    result.insert(result.end(), group.begin(), group.end());
  }
  return result;
}

BuildFlags::BuildFlags(const Source& source, const fs::path& file) {
  for (const std::string& folder : source.include_dirs) add({"-I", folder});
  if (!source.compile_commands.empty()) {
    const CompileCommand command = compile_command_for(source.compile_commands, file);
    add(anchored(command.arguments, command.directory));
    language_.reset();  // the command may be another file's
    link_.clear();
    has_other_commands_ = command.has_alternatives;
  }
  for (const std::string& macro : source.defines) {
    if (macro.empty()) throw InputError("-D needs the name of a macro");
    add({"-D" + macro});
  }
  for (const std::vector<std::string>& group : grouped(source.flags)) {
    if (!group[0].starts_with('-'))
      throw InputError("--flag takes one compiler flag, and '" + group[0] + "' is none; --source adds a file");
  }
  add(source.flags);
}

void BuildFlags::add(const std::vector<std::string>& flags) {
  for (const std::vector<std::string>& group : grouped(unwrapped(flags))) {
    const std::string& flag = group[0];
    if (flag == "-m32" || flag == "-mx32") throw InputError("only code for x86-64 can be checked, not with " + flag);
    if (flag.starts_with("-x")) {
      language_ = group.back().find("++") != std::string::npos ? Language::cxx : Language::c;
    } else if (starts_with_any(flag, kForLinker)) {
      link_.insert(link_.end(), group.begin(), group.end());
    } else if (flag.starts_with("-O")) {
      optimisation_ = flag == "-O0" ? "" : flag;
    } else if (flag.starts_with("-masm=")) {
      dialect_ = flag == "-masm=att" ? "" : flag;
    } else if (flag.starts_with('-') && flag != "-c" && flag != "-S" && flag != "-E" && flag != "--" &&
               (!starts_with_any(flag, kLeftOut) || flag.starts_with("-Wno-"))) {
      compile_.push_back(group);
    }
  }
}

std::vector<std::string> BuildFlags::to_compile(Language language) const {
  std::vector<std::string> flags{language == Language::c ? "-std=gnu17" : "-std=gnu++20"};
  for (const std::vector<std::string>& group : compile_) {
    const bool is_for_cxx = group[0].find("++") != std::string::npos;
    if (!group[0].starts_with("-std=") || is_for_cxx == (language == Language::cxx))
      flags.insert(flags.end(), group.begin(), group.end());
  }
  return flags;
}

std::vector<std::string> BuildFlags::of_toolchain() const {
  const bool names_own_library =
      std::ranges::any_of(compile_, [](const auto& group) { return group[0].starts_with("-nostdinc"); });
  std::vector<std::string> flags;
  for (const std::vector<std::string>& group : compile_) {
    if (starts_with_any(group[0], kForToolchain) || (names_own_library && starts_with_any(group[0], kTakeFolder)))
      flags.insert(flags.end(), group.begin(), group.end());
  }
  for (const std::vector<std::string>& group : grouped(link_)) {
    if (starts_with_any(group[0], kFindLibraries)) flags.insert(flags.end(), group.begin(), group.end());
  }
  return flags;
}

std::vector<std::string> BuildFlags::to_parse(Language language) const {
  std::vector<std::string> flags;
  for (std::vector<std::string>& group : grouped(to_compile(language))) {
    // The newest standards have the names by which Clang 14 knows them, and the keywords of C23 that it lacks.
    const auto is_standard = [&](std::initializer_list<const char*> years) {
      return group[0].starts_with("-std=") &&
             std::ranges::any_of(years, [&](const char* year) { return group[0].ends_with(year); });
    };
    if (is_standard({"++23", "++26", "++2c"})) group[0] = "-std=gnu++2b";
    if (language == Language::c && is_standard({"23", "2x", "2y", "2024"})) {
      group = {"-std=gnu2x",
               "-Dbool=_Bool",
               "-Dtrue=1",
               "-Dfalse=0",
               "-Dnullptr=((void*)0)",
               "-Dconstexpr=const",
               "-Dtypeof_unqual=typeof",
               "-Dthread_local=_Thread_local",
               "-Dalignas=_Alignas",
               "-Dalignof=_Alignof",
               "-Dstatic_assert=_Static_assert"};
    }
    if (starts_with_any(group[0], kForParser)) flags.insert(flags.end(), group.begin(), group.end());
  }
  return flags;
}

}  // namespace lockcheck::checker
