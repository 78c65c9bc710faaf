// Finding a file's command in a compilation database, as CMake, Meson and Bear write it.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace lockcheck::checker {

struct CompileCommand {
  std::filesystem::path directory;
  std::vector<std::string> arguments;  ///< without the compiler
  bool has_alternatives = false;       ///< a later command compiles the same file in another way
};

/// With a shell's quotes and backslashes, and nothing else of a shell.
std::vector<std::string> words_of(const std::string& command);

/// Replaces each word such as @flags.txt by the words in that file. Throws InputError if it cannot be read.
std::vector<std::string> with_response_files(const std::vector<std::string>& words,
                                             const std::filesystem::path& folder);

/// `database` is the file or its folder. A header has no command, so it takes that of the source of the same name, or
/// else of the source nearest to it. Throws InputError.
CompileCommand compile_command_for(std::filesystem::path database, const std::filesystem::path& file);

}  // namespace lockcheck::checker
