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

/// Those of the user's files that have one, rewritten. Each line keeps its number. Nothing if the compiler cannot
/// preprocess the file.
std::optional<Texts> as_compiler_reads(const Source& source, const BuildFlags& flags, Language language);

}  // namespace lockcheck::checker
