// Finding a file's command in a compilation database, as CMake, Meson and Bear write it.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace lockcheck::checker {

struct CompileCommand {
  std::filesystem::path directory;
  std::vector<std::string> arguments;  ///< without the compiler
};

/// `database` is the file or its folder. A header has no command, so it takes that of the source of the same name, or
/// else of the source nearest to it. Throws InputError.
CompileCommand compile_command_for(std::filesystem::path database, const std::filesystem::path& file);

}  // namespace lockcheck::checker
