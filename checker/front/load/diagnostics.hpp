// Reading what the compiler and the linker say.
#pragma once

#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <set>
#include <string>

namespace lockcheck::checker {

/// The first error is the one to read; templates can bury it under hundreds of lines. No line of the glue is shown.
std::string first_error(const std::string& messages);
InputError does_not_compile(const std::string& file, const std::string& messages);

/// Throws if the linker has found two different definitions of a symbol. A header may define what each source that
/// includes it then defines again, so definitions on the same line do not count.
void refuse_rivals(const std::string& complaints);
/// The symbols for which the linker has found no definition. It must not have demangled them.
std::set<std::string> undefined_in(const std::string& complaints);

}  // namespace lockcheck::checker
