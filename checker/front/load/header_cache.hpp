// Our own headers, precompiled, and kept in the user's cache folder from one run to the next.
//
// An entry is named for the compiler and its flags. It lists each file that went into it, and is made
// anew if one has changed.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// A header with this text and a precompiled form beside it, for `command`: a compiler and its flags. Nothing if the
/// cache cannot be written.
std::optional<std::filesystem::path> precompiled(const std::string& text, const std::vector<std::string>& command);

}  // namespace lockcheck::checker
