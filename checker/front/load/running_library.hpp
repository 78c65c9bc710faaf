// A process has one libstdc++, and a plug-in gets the one that lockcheck runs on. The user's compiler may have a newer
// one, and a plug-in that was linked against that would not load.
#pragma once

#include <lockcheck/checker/front/load/toolchain.hpp>

namespace lockcheck::checker {

/// The linker's flags that put the running library in the place of the compiler's. With `needs_all`, what that lacks
/// comes from the compiler's archive. `folder` gets a link, which must last until the linker has run.
std::vector<std::string> flags_for_running_library(const Source& source, const Toolchain& toolchain, bool needs_all,
                                                   const std::filesystem::path& folder);

}  // namespace lockcheck::checker
