#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <lockcheck/checker/engine/search/state_files.hpp>
#include <lockcheck/checker/engine/search/tasks.hpp>
#include <lockcheck/checker/support/files.hpp>

namespace lockcheck::checker {
namespace {

/// Far more than is ever written at once, so that a damaged length asks for little memory.
constexpr Word kMostChunkWords = Word{1} << 24U;

std::string_view bytes_in(std::span<const Word> words) {
  return {reinterpret_cast<const char*>(words.data()), words.size_bytes()};
}

}  // namespace

void append_block(std::vector<Word>& chunk, int depth, std::span<const Word> states) {
  if (states.empty()) return;
  chunk.insert(chunk.end(), {Word(depth), states.size()});
  chunk.insert(chunk.end(), states.begin(), states.end());
}

void for_each_block(std::span<const Word> chunk, const std::function<void(int, std::span<const Word>)>& visit) {
  for (; !chunk.empty(); chunk = chunk.subspan(2 + chunk[1])) {
    if (chunk.size() < 2 || chunk[1] > chunk.size() - 2) throw InputError("a checkpoint has changed while it was read");
    visit(int(chunk[0]), chunk.subspan(2, chunk[1]));
  }
}

StateWriter::StateWriter(std::filesystem::path file)
    : file_(std::move(file)), descriptor_(open(file_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail();
}

StateWriter::~StateWriter() {
  close(descriptor_);
  if (!is_finished_) unlink(file_.c_str());
}

void StateWriter::fail() const {
  throw InputError(fmt::format("cannot write '{}': {}", file_.string(), std::generic_category().message(errno)));
}

void StateWriter::write(std::map<int, std::vector<Word>>& by_depth) {
  std::vector<Word> chunk{0};
  for (auto& [depth, states] : by_depth) {
    append_block(chunk, depth, states);
    states.clear();
  }
  chunk[0] = chunk.size() - 1;
  if (chunk[0] == 0) return;
  digest_ = digest_of(bytes_in(chunk), digest_);
  if (!write_all(descriptor_, bytes_in(chunk))) fail();
}

StateFile StateWriter::finish() {
  if (fsync(descriptor_) != 0) fail();
  is_finished_ = true;
  return {file_.filename(), digest_};
}

StateReader::StateReader(const std::filesystem::path& folder, StateFile file)
    : path_(folder / file.name), file_(std::move(file)), stream_(path_, std::ios::binary) {
  if (!stream_)
    throw InputError(fmt::format("cannot read '{}': {}", path_.string(), std::generic_category().message(errno)));
}

std::span<const Word> StateReader::next_chunk() {
  const auto read = [&](std::span<Word> words) {
    return bool(stream_.read(reinterpret_cast<char*>(words.data()), std::streamsize(words.size_bytes())));
  };
  chunk_.assign(1, 0);
  if (!read(chunk_) && stream_.gcount() == 0 && digest_ == file_.digest) return {};
  chunk_.resize(1 + std::min(chunk_[0], kMostChunkWords));
  const std::span<Word> blocks = std::span(chunk_).subspan(1);
  if (blocks.empty() || !read(blocks)) throw InputError(fmt::format("'{}' is damaged", path_.string()));
  digest_ = digest_of(bytes_in(chunk_), digest_);
  return blocks;
}

void verify_files(Cluster& cluster, const std::string& folder, const std::vector<StateFile>& files) {
  const auto work = [&] {
    for (auto index = std::size_t(cluster.rank()); index < files.size(); index += cluster.ranks()) {
      for (StateReader reader(folder, files[index]); !reader.next_chunk().empty();) {
      }
    }
  };
  lead(cluster, work, Task::verify_files, folder, files);
}

}  // namespace lockcheck::checker
