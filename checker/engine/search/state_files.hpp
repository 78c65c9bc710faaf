// Files of states. A file is a row of chunks, each after its length in words. A chunk is a row of blocks, each of which
// is a depth, a length in words, and states of that depth.
#pragma once

#include <fstream>
#include <lockcheck/checker/engine/search/partition.hpp>

namespace lockcheck::checker {

/// Each function throws InputError, naming the file. The destructor removes an unfinished file.
class StateWriter {
 public:
  explicit StateWriter(std::filesystem::path file);
  StateWriter(const StateWriter&) = delete;
  StateWriter& operator=(const StateWriter&) = delete;
  ~StateWriter();

  /// Writes one chunk, and leaves the blocks empty.
  void write(std::map<int, std::vector<Word>>& by_depth);
  /// Waits until all is on the disk.
  StateFile finish();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path file_;
  int descriptor_;
  bool is_finished_ = false;
  Digest digest_{};
};

class StateReader {
 public:
  /// Throws InputError if it cannot be read.
  StateReader(const std::filesystem::path& folder, StateFile file);

  /// Returns an empty span at the end. Throws InputError for a damaged file, at the end at the latest.
  std::span<const Word> next_chunk();

 private:
  std::filesystem::path path_;
  StateFile file_;
  std::ifstream stream_;
  std::vector<Word> chunk_;  ///< with its length
  Digest digest_{};
};

/// Calls `visit(depth, states)` for each block.
void for_each_block(std::span<const Word> chunk, const std::function<void(int, std::span<const Word>)>& visit);
void append_block(std::vector<Word>& chunk, int depth, std::span<const Word> states);

/// Checks the digest of each file, on one of the ranks. Throws InputError.
void verify_files(Cluster& cluster, const std::string& folder, const std::vector<StateFile>& files);

}  // namespace lockcheck::checker
