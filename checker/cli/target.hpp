// What a command works on: a catalogue entry, or a class in a file. Each form is compiled when first asked for.
#pragma once

#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/checker/load/scan.hpp>

namespace lockcheck::cli {

class Target {
 public:
  /// `source.path` may be empty. Throws InputError for an unknown name, a missing file or an unclear class.
  explicit Target(checker::Source source);

  /// `operand` is a catalogue name if it is one, and else a file.
  static Target named(const std::string& operand, checker::Source flags);

  [[nodiscard]] const checker::Source& source() const { return source_; }
  const checker::SubjectFactory& subjects();
  const native::Runnable& runnable();

 private:
  checker::Source source_;
  std::optional<CatalogueEntry> entry_;
  checker::Candidate class_{};
  checker::SubjectFactory subjects_;
  std::optional<native::Runnable> runnable_;
};

}  // namespace lockcheck::cli
