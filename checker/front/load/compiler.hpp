// Compiling the user's file, with our glue after it and any further sources beside it, into a shared object.
#pragma once

#include <lockcheck/checker/front/load/build_flags.hpp>
#include <lockcheck/checker/support/digest.hpp>
#include <lockcheck/checker/support/files.hpp>

namespace lockcheck::checker {

/// The folder that holds <lockcheck/...>, found from where this program is.
std::filesystem::path include_directory();
/// The flags that find those headers.
std::vector<std::string> own_includes(Language language);

inline std::vector<std::string> operator+(std::vector<std::string> flags, const std::vector<std::string>& more) {
  flags.insert(flags.end(), more.begin(), more.end());
  return flags;
}

struct Recipe {
  using Rewrite = std::string (*)(const std::string&);

  std::string glue;
  Language language = Language::cxx;
  std::vector<std::string> flags{};  ///< they follow the user's
  bool needs_cxx20 = false;          ///< or later
  /// A flag that is hidden from the preprocessor, so that the code takes the same #if branches as when it is shipped.
  std::string secret_flag{};
  Rewrite rewrite_bitcode{};  ///< of LLVM's, as text
  Rewrite rewrite_assembly{};
  std::vector<std::string> link_flags{};
  std::filesystem::path library{};  ///< a C file of ours, to build beside the user's
  std::string prelude{};            ///< lines that the glue has too, which may come precompiled before the user's file
};

class Compiler {
 public:
  explicit Compiler(const Source& source);

  [[nodiscard]] bool is_clang() const;

  /// Throws InputError, with the first few of the compiler's messages, if the file does not compile by itself.
  void require_compiles(Language language) const;

  /// The result lasts as long as this object. It may lack symbols: that matters only if a run reaches one. A header
  /// that lacks some gets the source file of its name, if that supplies any.
  [[nodiscard]] std::filesystem::path build(const Recipe& recipe) const;

  /// Of the compiler's version, the flags, each source and each header that those include.
  [[nodiscard]] Digest digest_of_inputs(Language language) const;

 private:
  /// The compiler's messages if it fails.
  [[nodiscard]] std::optional<std::string> run(std::vector<std::string> arguments) const;
  [[nodiscard]] std::vector<std::string> flags_for(Language language) const;
  [[nodiscard]] std::vector<std::string> flags_for(Language language, const Recipe& recipe) const;
  [[nodiscard]] std::vector<std::string> inclusion() const;
  [[nodiscard]] bool compile_with_prelude(const std::filesystem::path& glue, const Recipe& recipe,
                                          std::vector<std::filesystem::path>& made) const;
  [[nodiscard]] std::optional<std::string> compile(const std::filesystem::path& unit, Language language,
                                                   std::vector<std::string> flags, const Recipe& recipe,
                                                   std::vector<std::filesystem::path>& made) const;
  [[nodiscard]] std::filesystem::path link(const std::vector<std::filesystem::path>& inputs,
                                           const Recipe& recipe) const;

  Source source_;
  BuildFlags flags_;
  std::string program_;
  ScratchDirectory scratch_;
};

}  // namespace lockcheck::checker
