#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <fstream>
#include <lockcheck/checker/support/files.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <sstream>

namespace lockcheck::checker {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const char* verb, const fs::path& path, int error) {
  throw InputError(fmt::format("cannot {} '{}': {}", verb, path.string(), std::generic_category().message(error)));
}

bool is_stream(const fs::path& path) {
  std::error_code error;
  return fs::is_character_file(path, error) || fs::is_fifo(path, error);
}

/// A new file beside the one that `path` names, or that it links to.
struct Draft {
  explicit Draft(const fs::path& path) {
    std::error_code error;
    target = fs::weakly_canonical(fs::absolute(path, error), error);
    if (error) fail("write", path, error.value());
    if (fs::is_directory(target, error) || !target.has_filename()) fail("write", path, EISDIR);
    if (fs::exists(target, error) && access(target.c_str(), W_OK) != 0) fail("write", path, errno);
    name = target.parent_path() / fmt::format(".lockcheck-{}.tmp", getpid());
    unlink(name.c_str());
    descriptor = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0) fail("write", path, errno);
    struct stat old {};
    if (stat(target.c_str(), &old) == 0) fchmod(descriptor, old.st_mode);
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    close(descriptor);
    unlink(name.c_str());
  }

  fs::path target;
  fs::path name;
  int descriptor;
};

}  // namespace

std::string read_text(const fs::path& path, std::size_t most_mebibytes) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) fail("read", path, errno);
  std::string text;
  std::array<char, 1U << 16U> block{};
  ssize_t count = 0;
  while (text.size() <= most_mebibytes << 20U && (count = read(descriptor, block.data(), block.size())) > 0) {
    text.append(block.data(), std::size_t(count));
  }
  const int error = count < 0 ? errno : 0;
  close(descriptor);
  if (error != 0) fail("read", path, error);
  if (count > 0)
    throw InputError(fmt::format("'{}' is larger than {} MiB, which is the limit", path.string(), most_mebibytes));
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF") || text.find('\0') != std::string::npos) {
    throw InputError(fmt::format("'{}' is UTF-16 or binary; save it as UTF-8 text", path.string()));
  }
  return text.starts_with("\xEF\xBB\xBF") ? text.substr(3) : text;
}

bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = write(descriptor, text.data(), text.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) text.remove_prefix(std::size_t(count));
  }
  return true;
}

std::string read_bytes(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

fs::path full_path(const fs::path& path) {
  fs::path full;
  for (const fs::path& part : fs::absolute(path)) {
    if (part != ".") full /= part;
  }
  return full;
}

void require_writable(const fs::path& path) {
  if (!is_stream(path)) {
    const Draft probe(path);
  } else if (access(path.c_str(), W_OK) != 0) {
    fail("write", path, errno);
  }
}

void write_whole(const fs::path& path, std::string_view text) {
  if (is_stream(path)) {
    const int descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC);
    const int error = descriptor >= 0 && write_all(descriptor, text) ? 0 : errno;
    close(descriptor);
    if (error != 0) fail("write", path, error);
    return;
  }
  const Draft draft(path);
  if (!write_all(draft.descriptor, text) || fsync(draft.descriptor) != 0 ||
      rename(draft.name.c_str(), draft.target.c_str()) != 0) {
    fail("write", path, errno);
  }
}

ScratchDirectory::ScratchDirectory() {
  std::error_code error;
  const fs::path parent = fs::temp_directory_path(error);
  std::string pattern = fs::absolute(error ? "/tmp" : parent) / "lockcheck-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) fail("create", pattern, errno);
  path_ = pattern;
}

ScratchDirectory::~ScratchDirectory() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path ScratchDirectory::write(const std::string& name, std::string_view text) const {
  fs::path file = path_ / name;
  std::error_code ignored;
  fs::create_directories(file.parent_path(), ignored);
  const int descriptor = open(file.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  const int error = descriptor >= 0 && write_all(descriptor, text) ? 0 : errno;
  close(descriptor);
  if (error != 0) fail("write", file, error);
  return file;
}

}  // namespace lockcheck::checker
