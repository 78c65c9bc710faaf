// The source files that traces point into.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace lockcheck::checker {

class Sources {
 public:
  explicit Sources(std::filesystem::path include_dir) : include_dir_(std::move(include_dir)) {}

  /// Where a file that a trace names lies.
  [[nodiscard]] std::string path_of(const std::string& file) const {
    return file.starts_with("lockcheck/") ? (include_dir_ / file).string() : file;
  }

  /// Empty if the file cannot be read.
  const std::vector<std::string>& lines_of(const std::string& file);

  /// Without its indentation or a closing comment.
  std::string code_at(const std::string& file, int line);

 private:
  std::filesystem::path include_dir_;
  std::map<std::string, std::vector<std::string>> files_;
};

/// Replaces malformed UTF-8, and control characters other than tab and newline, which a terminal would act on and
/// XML forbids.
std::string printable(std::string_view text);

/// `printable`, and safe as text or as an attribute in XML and HTML.
std::string escape_markup(std::string_view text);

}  // namespace lockcheck::checker
