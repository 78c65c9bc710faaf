// Where a command's results go.
#pragma once

#include <lockcheck/checker/cli/arguments.hpp>
#include <lockcheck/checker/report/text.hpp>

namespace lockcheck::cli {

enum ExitStatus : int { kFine = 0, kViolated = 1, kBadInput = 2, kIncomplete = 3 };

/// By COLUMNS, else by the terminal if the text goes to one.
std::size_t width_for(int descriptor);

class Output {
 public:
  /// Refuses a path that cannot be written. Takes the standard output for itself, and sends whatever the user's code
  /// prints to the standard error.
  explicit Output(const Arguments& arguments);

  /// Throws InputError if the report would replace this file.
  void protect(const std::string& input) const;

  [[nodiscard]] const checker::Style& style() const { return style_; }

  /// Adds to the text report, which is shown as it grows. If the report goes to a file in another format, the text
  /// goes to the standard error, so that a CI log still explains a failure.
  void add_text(const std::string& more);
  /// Adds the entry to `report`, and its text.
  void add(checker::Report& report, checker::Entry entry);

  /// Each ends the output.
  void finish(const checker::Report& report);
  void finish(const std::string& document) const;
  /// With the text that was added.
  void finish_text() const;

 private:
  Format format_;
  std::string path_;
  int results_;  ///< the descriptor that was the standard output
  checker::Style style_;
  std::string text_;
  bool owes_blank_line_ = false;  ///< one is held back until more text follows
};

/// Gives `named` the listeners of `given`, with the name before each line.
void name_listeners(const Options& given, const std::string& name, Options& named);

ExitStatus status_of(const checker::Report& report);

}  // namespace lockcheck::cli
