// Reading the user's text files, and writing reports whole or not at all.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace lockcheck::checker {

/// UTF-8 without a byte-order mark. Throws InputError, naming the file and the cause.
std::string read_text(const std::filesystem::path& path, std::size_t most_mebibytes = 256);

/// A file that this program or its compiler has written; empty if there is none.
std::string read_bytes(const std::filesystem::path& path);

/// Absolute, and without "." parts. Those that are ".." stay, since they may follow a link.
std::filesystem::path full_path(const std::filesystem::path& path);

/// Throws InputError unless `write_whole` can be expected to work. Leaves nothing behind.
void require_writable(const std::filesystem::path& path);

/// Writes beside the file and renames, so a reader sees the old text or the new. A device or a pipe is simply written.
void write_whole(const std::filesystem::path& path, std::string_view text);

/// False if the descriptor took less than all.
bool write_all(int descriptor, std::string_view text);

/// A private folder that is removed with this object.
class ScratchDirectory {
 public:
  ScratchDirectory();
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Returns the file's path.
  std::filesystem::path write(const std::string& name, std::string_view text) const;  // NOLINT(modernize-use-nodiscard)

 private:
  std::filesystem::path path_;
};

}  // namespace lockcheck::checker
