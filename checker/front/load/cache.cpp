#include <algorithm>
#include <lockcheck/checker/front/load/cache.hpp>
#include <vector>

namespace lockcheck::checker {

namespace fs = std::filesystem;

std::string environment_variable(const char* name) {
  const char* const value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets one
  return value == nullptr ? "" : value;
}

fs::path cache_folder() {
  const fs::path chosen = environment_variable("XDG_CACHE_HOME");
  return (chosen.is_absolute() ? chosen : fs::path(environment_variable("HOME")) / ".cache") / "lockcheck";
}

void evict_oldest(const fs::path& folder, const std::string& start, std::size_t most_kept) {
  std::vector<std::pair<fs::file_time_type, fs::path>> entries;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.path().filename().string().starts_with(start)) entries.emplace_back(entry.last_write_time(), entry);
  }
  std::sort(entries.rbegin(), entries.rend());
  for (std::size_t index = most_kept; index < entries.size(); ++index) fs::remove_all(entries[index].second);
}

}  // namespace lockcheck::checker
