#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <lockcheck/checker/engine/checkpoint/folder.hpp>
#include <lockcheck/checker/support/digest.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <random>
#include <regex>
#include <thread>

namespace lockcheck::checker {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr const char* kIndex = "lockcheck-checkpoint";
constexpr std::string_view kStatesPrefix = "lockcheck-states-";
/// Matches a file of states (a stem and a rank), or a temporary file of write_whole.
constexpr const char* kOwnNames = R"(lockcheck-states-[0-9a-f]{16}-\d+|\.lockcheck-\d+\.tmp)";
/// A job that was killed may take a moment to die.
constexpr auto kWaitForOther = 3s;

/// The first line of an index. Its format must never change, so that any build can tell a damaged index from another
/// build's.
std::string heading_for(std::string_view bytes) {
  const Digest digest = digest_of(bytes);
  return fmt::format("lockcheck checkpoint {:016x}{:016x}\n", digest[0], digest[1]);
}

}  // namespace

CheckpointFolder::CheckpointFolder(const fs::path& path) : path_(fs::absolute(path)) {
  std::error_code error;
  fs::create_directories(path_, error);
  if (!error) descriptor_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  const auto refuse = [&](const std::string& why) {
    close(descriptor_);
    throw InputError(fmt::format("cannot keep a checkpoint in '{}': {}", path.string(), why));
  };
  if (descriptor_ < 0 || access(path_.c_str(), W_OK) != 0)
    refuse(error ? error.message() : std::generic_category().message(errno));
  // Some shared file systems have no locks, and fail in another way.
  const auto deadline = std::chrono::steady_clock::now() + kWaitForOther;
  while (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    if (std::chrono::steady_clock::now() > deadline) refuse("another lockcheck is using it");
    std::this_thread::sleep_for(10ms);
  }
}

CheckpointFolder::~CheckpointFolder() { close(descriptor_); }

std::optional<std::string> CheckpointFolder::read_index() const {
  const fs::path file = path_ / kIndex;
  std::error_code error;
  if (!fs::exists(fs::symlink_status(file, error))) return std::nullopt;
  const std::string whole = fs::is_regular_file(file, error) ? read_bytes(file) : "";
  std::string bytes = whole.substr(whole.find('\n') + 1);
  if (!whole.starts_with(heading_for(bytes)))
    throw InputError(fmt::format("'{}' is damaged, or cannot be read", file.string()));
  return bytes;
}

void CheckpointFolder::write_index(const std::string& bytes) const {
  fsync(descriptor_);  // the names of the new files
  write_whole(path_ / kIndex, heading_for(bytes) + bytes);
  fsync(descriptor_);  // before any old file is removed
}

void CheckpointFolder::remove_index() const {
  unlink((path_ / kIndex).c_str());
  fsync(descriptor_);
}

std::string CheckpointFolder::new_stem() const {
  std::random_device random;
  return path_ / fmt::format("{}{:08x}{:08x}", kStatesPrefix, random(), random());
}

void CheckpointFolder::remove_all_but(const std::set<std::string>& kept) const {
  const std::regex own(kOwnNames);
  std::error_code ignored;
  for (fs::directory_iterator entry(path_, ignored); entry != fs::directory_iterator(); entry.increment(ignored)) {
    const std::string name = entry->path().filename();
    if (std::regex_match(name, own) && !kept.contains(name)) unlink(entry->path().c_str());
  }
}

}  // namespace lockcheck::checker
