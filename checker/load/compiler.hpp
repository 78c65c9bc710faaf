// Compiling the user's file into a shared object.
#pragma once

#include <filesystem>
#include <lockcheck/checker/load/scan.hpp>
#include <lockcheck/checker/support/files.hpp>

namespace lockcheck::checker {

/// The folder that holds <lockcheck/...>, found from where this program is.
std::filesystem::path include_directory();

class Compiler {
 public:
  Compiler(const Source& source, Candidate candidate);

  [[nodiscard]] bool is_clang() const;
  [[nodiscard]] const ScratchDirectory& scratch() const { return scratch_; }

  /// Compiles `glue`, and the user's file before or beside it, with `flags` and then `stage` (-c or -S). In the glue,
  /// LOCKCHECK_CLASS names the class, and LOCKCHECK_GUARDS lists its guards. Returns the files made.
  [[nodiscard]] std::vector<std::filesystem::path> compile(const std::string& glue,
                                                           const std::vector<std::string>& flags,
                                                           const std::string& stage) const;

  /// Makes a shared object.
  [[nodiscard]] std::filesystem::path link(const std::vector<std::filesystem::path>& inputs,
                                           const std::string& flags) const;

  [[nodiscard]] std::filesystem::path build_plugin(const std::string& glue, const std::string& optimisation) const {
    return link(compile(glue, {optimisation}, "-c"), "-Wl,--no-undefined");
  }

 private:
  /// Throws InputError with the compiler's messages.
  void run(std::vector<std::string> arguments) const;
  [[nodiscard]] std::vector<std::string> inclusion() const;
  [[nodiscard]] std::string preamble() const;

  Candidate candidate_;
  Source source_;
  std::string program_;
  ScratchDirectory scratch_;
};

}  // namespace lockcheck::checker
