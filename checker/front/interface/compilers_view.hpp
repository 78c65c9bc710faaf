// libclang reads the declarations, but the user's compiler builds the code, and the two may read a file differently:
// a branch of `#if __GNUC__ >= 14` may hold the lock, or syntax that this libclang does not know yet. Such a file is
// read again, from a copy in which those places say what the compiler takes them to mean.
#pragma once

#include <lockcheck/checker/front/load/toolchain.hpp>
#include <map>

namespace lockcheck::checker {

/// Texts by their files' paths.
using Texts = std::map<std::string, std::string>;

/// Whether the text has such a place.
bool depends_on_compiler(std::string_view text);

/// Whether a system header is the compiler's or its libraries'. Those adapt to libclang, as does what they include.
bool is_of_toolchain(std::string_view path, std::string_view text);

struct CompilersView {
  Texts texts;        ///< the other files that have such a place, rewritten. Each line keeps its number.
  std::string doubt;  ///< a place that could not be rewritten, since its file is included in several ways
};

/// Nothing if the compiler cannot preprocess the file.
std::optional<CompilersView> as_compiler_reads(const Source& source, const BuildFlags& flags, Language language);

/// As in "lock.hpp:12".
std::string place_of(const std::string& file, std::size_t line);

}  // namespace lockcheck::checker
