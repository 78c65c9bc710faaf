// The inputs of tests/plain/. Each file says what is expected of it in lines such as
//   // expect -n 3 --memory sc: mutual-exclusion holds
//   // expect: deadlock-freedom passes            (which allows holds-within-bounds too)
//   // expect: says "text of the report"
//   // expect: refused "text of the error"
#pragma once

#include <set>
#include <support/command.hpp>

namespace lockcheck::tests {

/// One check of a file.
struct Example {
  std::filesystem::path file;
  std::string flags;
  Words expectations;

  [[nodiscard]] std::string name() const { return file.filename().string() + flags; }
};

/// By the folder of tests/plain/ that they are in, or "top".
std::map<std::string, std::set<std::filesystem::path>> example_files();
/// Throws if a file expects nothing.
std::vector<Example> examples_in(const std::set<std::filesystem::path>& files);

/// `toolchain` is a compiler and any flags for lockcheck. The JSON goes to `report`, and so the text to the standard
/// error.
Finished run_example(const Example& example, const Words& toolchain, const std::filesystem::path& report);
/// The expectations that the run has not met.
Words unmet_by(const Finished& finished, const Example& example);

}  // namespace lockcheck::tests
