// A protocol class from the user's file.
#pragma once

#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

/// For glue that includes our headers, which need C++20 and exceptions whatever the user's build has.
Recipe protocol_recipe(std::string glue, const char* optimisation);

/// Guesses the name of the protocol class from the text, so that the compiler can start early. Empty if there is none.
std::string likely_protocol(const Source& source);

class CompiledProtocol {
 public:
  /// Runs none of the user's code, so any thread may make one.
  CompiledProtocol(const Source& source, const std::string& protocol);

  [[nodiscard]] SubjectFactory load() const;

  [[nodiscard]] Digest digest() const;

 private:
  Compiler compiler_;
  std::filesystem::path plugin_;
};

}  // namespace lockcheck::checker
