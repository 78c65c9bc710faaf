// The user's ordinary C or C++, built and loaded. One subject at a time can run it.
#pragma once

#include <lockcheck/checker/plain/models.hpp>
#include <memory>

namespace lockcheck::checker {

struct PlainProgram {
  explicit PlainProgram(const std::filesystem::path& plugin);

  /// Whether the code uses any atomic operation or blocking call at all.
  [[nodiscard]] bool synchronises() const;

  Image image;
  DebugInfo debug;
  std::vector<std::optional<Model>> models;  ///< by import
};

std::unique_ptr<Subject> plain_subject(std::shared_ptr<PlainProgram> program, const Sizing& sizing);

}  // namespace lockcheck::checker
