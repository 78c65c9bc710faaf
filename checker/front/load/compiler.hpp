// Compiling the user's file, with our glue after it and any further sources beside it, into a shared object.
#pragma once

#include <functional>
#include <lockcheck/checker/front/load/toolchain.hpp>

namespace lockcheck::checker {

/// The name of every file that lockcheck writes for the compiler begins with this.
inline constexpr std::string_view kGlue = "lockcheck-glue.";

/// The folder that holds <lockcheck/...>, found from where this program is.
std::filesystem::path include_directory();
/// The same, but throws InputError if there is none.
std::filesystem::path required_include_directory();
/// The flags that find those headers.
std::vector<std::string> own_includes(Language language);

inline std::vector<std::string> operator+(std::vector<std::string> flags, const std::vector<std::string>& more) {
  flags.insert(flags.end(), more.begin(), more.end());
  return flags;
}

/// The symbols that the plug-in lacks, except the hooks, which the checker supplies.
std::vector<std::string> missing_from(const std::filesystem::path& plugin);

struct Recipe {
  using Rewrite = std::function<std::string(const std::string&)>;

  std::string glue;
  Language language = Language::cxx;
  std::vector<std::string> flags{};      ///< they follow the user's
  std::vector<std::string> cxx_flags{};  ///< likewise, for C++ alone
  /// It passes C++ objects to lockcheck, so it needs C++20 or later, and the library that lockcheck is built with.
  bool shares_objects = false;
  bool runs_library = true;         ///< if not, stand-ins take the place of the C++ library
  bool takes_optimisation = false;  ///< each file then gets the user's -O flag for it
  /// Flags that are hidden from the preprocessor, so that the code takes the same #if branches as when it is shipped.
  std::vector<std::string> secret_flags{};
  Rewrite rewrite_bitcode{};  ///< of LLVM's, as text
  Rewrite rewrite_assembly{};
  std::vector<std::string> link_flags{};
  std::filesystem::path library{};  ///< a C file of ours, to build beside the user's
  std::string prelude{};            ///< lines that the glue has too, which may come precompiled before the user's file
};

class Compiler {
 public:
  explicit Compiler(const Source& source) : Compiler(source, Toolchain(source, BuildFlags(source))) {}
  Compiler(const Source& source, Toolchain toolchain);

  [[nodiscard]] const Toolchain& toolchain() const { return toolchain_; }

  [[nodiscard]] bool compiles(Language language) const;
  /// Throws InputError, with the first few of the compiler's messages, if the file does not compile by itself.
  void require_compiles(Language language) const;

  /// The result lasts as long as this object. It may lack symbols: that matters only if a run reaches one. A header
  /// that lacks some gets the source file of its name, if that supplies any.
  [[nodiscard]] std::filesystem::path build(const Recipe& recipe) const;

  /// Whether the user's flags optimise any of the files.
  [[nodiscard]] bool optimises() const;
  /// Whether the database also compiles any of the files with other flags.
  [[nodiscard]] bool has_other_commands() const;
  /// After a build: whether a file of the user's asks if it is optimised.
  [[nodiscard]] bool tests_optimiser() const;
  /// After a build whose assembly was rewritten: the instructions and labels in the user's files that name a symbol.
  [[nodiscard]] std::string users_symbols() const;

  /// Of the compiler's version, the flags, each source and each header that those include.
  [[nodiscard]] Digest digest_of_inputs(Language language) const;

 private:
  struct Unit {
    std::filesystem::path file;
    Language language;
    BuildFlags build;
    std::vector<std::string> flags{};  ///< they come last
    const char* stem = "unit";         ///< of the files that are made from it
  };

  [[nodiscard]] Unit unit_of(const std::filesystem::path& file) const;
  /// The compiler's messages if it fails.
  [[nodiscard]] std::optional<std::string> run(std::vector<std::string> arguments) const;
  [[nodiscard]] std::vector<std::string> inclusion() const;
  /// The compiler's messages if the user's file, with no glue, does not compile with these flags.
  [[nodiscard]] std::optional<std::string> check_syntax(Language language, const std::vector<std::string>& flags) const;
  /// Throws the error that says whose fault it is that the file does not compile with its glue.
  [[noreturn]] void refuse_glue(const Recipe& recipe, const std::string& messages) const;
  [[nodiscard]] std::vector<std::string> flags_for(Language language, const BuildFlags& build,
                                                   const Recipe& recipe) const;
  [[nodiscard]] std::vector<std::string> choice_of_library(const Recipe& recipe) const;
  [[nodiscard]] bool compile_with_prelude(const std::filesystem::path& glue, const Recipe& recipe,
                                          std::vector<std::filesystem::path>& made) const;
  [[nodiscard]] std::optional<std::string> compile(const Unit& unit, const Recipe& recipe,
                                                   std::vector<std::filesystem::path>& made) const;
  [[nodiscard]] std::optional<std::string> compile_leniently(Unit unit, const Recipe& recipe,
                                                             std::vector<std::filesystem::path>& made) const;
  [[nodiscard]] std::filesystem::path link(const std::vector<std::filesystem::path>& inputs,
                                           const Recipe& recipe) const;

  Source source_;
  BuildFlags flags_;
  Toolchain toolchain_;
  ScratchDirectory scratch_;
};

}  // namespace lockcheck::checker
