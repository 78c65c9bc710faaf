// The flags of the user's own build, less those that would get in the checker's way.
#pragma once

#include <filesystem>
#include <lockcheck/checker/terms/source.hpp>
#include <optional>

namespace lockcheck::checker {

enum class Language : std::uint8_t { c, cxx };

/// By its ending, where ".i" is C that has been preprocessed.
inline Language language_of(const std::filesystem::path& file) {
  return file.extension() == ".c" || file.extension() == ".i" ? Language::c : Language::cxx;
}

class BuildFlags {
 public:
  /// Those for one of the files. Reads the compilation database, if the source names one. Throws InputError.
  BuildFlags(const Source& source, const std::filesystem::path& file);
  explicit BuildFlags(const Source& source) : BuildFlags(source, source.path) {}

  [[nodiscard]] std::vector<std::string> to_compile(Language language) const;
  /// Only those that decide what a file declares.
  [[nodiscard]] std::vector<std::string> to_parse(Language language) const;
  /// Only those that choose the libraries and headers which come with the compiler.
  [[nodiscard]] std::vector<std::string> of_toolchain() const;
  [[nodiscard]] const std::vector<std::string>& to_link() const { return link_; }
  /// What -x says.
  [[nodiscard]] std::optional<Language> language() const { return language_; }
  /// The -O flag, unless it is -O0. `to_compile` leaves it out, as it does the next.
  [[nodiscard]] const std::string& optimisation() const { return optimisation_; }
  /// The flag that chooses another syntax for inline assembly, if there is one.
  [[nodiscard]] const std::string& dialect() const { return dialect_; }
  /// Whether the database also compiles the file with other flags.
  [[nodiscard]] bool has_other_commands() const { return has_other_commands_; }

 private:
  void add(const std::vector<std::string>& flags);

  std::vector<std::vector<std::string>> compile_;  ///< each flag with its argument
  std::vector<std::string> link_;
  std::optional<Language> language_;
  std::string optimisation_;
  std::string dialect_;
  bool has_other_commands_ = false;
};

/// Reads the response files among the flags, and makes all paths absolute, as seen from `folder`.
std::vector<std::string> anchored(const std::vector<std::string>& flags, const std::filesystem::path& folder);

}  // namespace lockcheck::checker
