#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <lockcheck/checker/front/load/cache.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/front/load/header_cache.hpp>
#include <lockcheck/checker/support/process.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <sstream>

namespace lockcheck::checker {
namespace {

namespace fs = std::filesystem;

/// Each takes up to 100 MB.
constexpr std::size_t kMostEntries = 3;

/// The time of the last change to the file's inode, which no program can set back. -1 if it is gone.
std::int64_t changed_at(const std::string& file) {
  struct stat status {};
  return stat(file.c_str(), &status) == 0 ? status.st_ctim.tv_sec * 1'000'000'000 + status.st_ctim.tv_nsec : -1;
}

/// Each line of a list is a time and a file.
bool is_current(const std::string& list) {
  std::istringstream lines(list);
  std::int64_t time = 0;
  for (std::string file; lines >> time && lines.get() == ' ' && std::getline(lines, file);) {
    if (changed_at(file) != time) return false;
  }
  return !list.empty() && lines.eof();
}

/// Makes the list from the output of -H. Empty if a file has changed since `start`, since the compiler may then have
/// read either version.
std::string list_of(const std::string& messages, std::int64_t start) {
  std::string list;
  std::istringstream lines(messages);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with('.')) continue;
    const std::string file = line.substr(line.find(' ') + 1);
    const std::int64_t time = changed_at(file);
    if (time < 0 || time >= start) return "";
    list += fmt::format("{} {}\n", time, file);
  }
  return list;
}

/// The list comes last, so an entry that was cut short is not current.
bool make_entry(const fs::path& header, const std::string& text, const std::vector<std::string>& command) {
  const fs::path entry = header.parent_path();
  fs::create_directories(entry);
  fs::remove(entry / "files");
  if (!fs::exists(header)) write_whole(header, text);
  const fs::path draft = entry / fmt::format("draft-{}", gettid());
  write_whole(draft, "");
  const std::int64_t start = changed_at(draft);
  const Finished compiled =
      run_process(command + std::vector<std::string>{"-H", "-x", "c++-header", header, "-o", draft});
  const std::string list = compiled.status == 0 ? list_of(compiled.err, start) : "";
  if (list.empty()) {
    fs::remove(draft);
    return false;
  }
  fs::rename(draft, header.string() + ".gch");
  write_whole(entry / "files", list);
  evict_oldest(entry.parent_path(), "headers-", kMostEntries);
  return true;
}

}  // namespace

std::optional<fs::path> precompiled(const std::string& text, const std::vector<std::string>& command) {
  const fs::path folder = cache_folder();
  if (!folder.is_absolute() || folder.string().find_first_of("\"\n") != std::string::npos) return std::nullopt;
  // A new file in one of these folders could hide a header, and no list would show that.
  if (!environment_variable("CPATH").empty() || !environment_variable("CPLUS_INCLUDE_PATH").empty())
    return std::nullopt;
  // Either compiler also refuses a precompiled header that another build of itself has made.
  const std::string key =
      fmt::format("{}\n{}\n{}", text, fmt::join(command, "\n"), run_process({command[0], "-v"}).err);
  const fs::path entry = folder / fmt::format("headers-{:016x}", std::hash<std::string>{}(key));
  const fs::path header = entry / "lockcheck.hpp";
  try {
    const bool is_there = fs::exists(entry / "files") && is_current(read_bytes(entry / "files"));
    if (!is_there && !make_entry(header, text, command)) return std::nullopt;
    fs::last_write_time(entry, fs::file_time_type::clock::now());
    return header;
  } catch (const fs::filesystem_error&) {
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace lockcheck::checker
