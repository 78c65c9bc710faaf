// The user's cache folder. None of the user's code is ever kept there.
#pragma once

#include <filesystem>
#include <string>

namespace lockcheck::checker {

/// Empty if it is not set.
std::string environment_variable(const char* name);

/// It may not exist yet, and is not absolute if the user has no home.
std::filesystem::path cache_folder();

/// Of the entries whose names begin so, removes all but the latest.
void evict_oldest(const std::filesystem::path& folder, const std::string& start, std::size_t most_kept);

}  // namespace lockcheck::checker
