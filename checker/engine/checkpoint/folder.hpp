// A checkpoint's folder. It has files of states, which never change, and one index, which names those that count.
//
// New files are on the disk before the index names them, and the index is replaced in one step. So whenever the process
// dies, the folder holds the last checkpoint or the one before, and perhaps files that the next run removes.
#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>

namespace lockcheck::checker {

class CheckpointFolder {
 public:
  /// Creates the folder if need be, and locks it against other commands. Throws InputError.
  explicit CheckpointFolder(const std::filesystem::path& path);
  CheckpointFolder(const CheckpointFolder&) = delete;
  CheckpointFolder& operator=(const CheckpointFolder&) = delete;
  ~CheckpointFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// Empty if there is none. Throws InputError if it is damaged.
  [[nodiscard]] std::optional<std::string> read_index() const;
  /// Throws InputError, in which case the old index stays.
  void write_index(const std::string& bytes) const;
  void remove_index() const;

  /// For the names of new files of states.
  [[nodiscard]] std::string new_stem() const;
  /// Removes lockcheck's own files, except for the index and `kept`.
  void remove_all_but(const std::set<std::string>& kept) const;

 private:
  std::filesystem::path path_;
  int descriptor_ = -1;
};

}  // namespace lockcheck::checker
