// Saving a partition's levels, and loading them on any number of ranks.
#include <fmt/format.h>

#include <lockcheck/checker/engine/search/state_files.hpp>
#include <lockcheck/checker/engine/search/tasks.hpp>
#include <numeric>

namespace lockcheck::checker {
namespace {

/// Small, since memory may be what has run out.
constexpr std::size_t kChunkWords = std::size_t{1} << 16U;

}  // namespace

StateFile Partition::write_levels(const std::filesystem::path& file, int first,
                                  std::vector<std::size_t>& counts) const {
  StateWriter writer(file);
  std::map<int, std::vector<Word>> chunk;
  std::vector<std::vector<Word>*> blocks;
  for (int depth = first; depth < std::min(first + int(counts.size()), StateSet::kDeep); ++depth)
    blocks.push_back(&chunk[depth]);
  // Each chunk takes a few slots of every shard, so that loading it fills them evenly.
  const std::size_t shard_slots = set_.slots() / StateSet::kShards;
  const std::size_t stretch = std::max<std::size_t>(kChunkWords / words_ / StateSet::kShards, 1);
  for (std::size_t offset = 0; offset < shard_slots; offset += stretch) {
    for (std::size_t start = offset; start < set_.slots(); start += shard_slots) {
      for (std::size_t slot = start; slot < start + std::min(stretch, shard_slots - offset); ++slot) {
        const auto level = std::size_t(set_.depth(slot) - first);
        if (level >= blocks.size()) continue;
        blocks[level]->resize(blocks[level]->size() + words_);
        set_.read(slot, &*(blocks[level]->end() - std::ptrdiff_t(words_)));
        ++counts[level];
      }
    }
    writer.write(chunk);
  }
  for (int depth = std::max(first, StateSet::kDeep); depth < first + int(counts.size()); ++depth) {
    const std::vector<Word>& level = deep_levels_.at(depth - StateSet::kDeep);
    counts[depth - first] = level.size() / words_;
    for (std::span<const Word> left = level; !left.empty();) {
      const auto part = left.first(std::min(stretch * StateSet::kShards * words_, left.size()));
      left = left.subspan(part.size());
      chunk = {{depth, {part.begin(), part.end()}}};
      writer.write(chunk);
    }
  }
  return writer.finish();
}

/// Throws unless the ranks' level sizes add up to `wanted`, so that no verdict rests on only some of the states.
void Partition::require_sizes(const std::vector<std::size_t>& own, const std::vector<std::size_t>& wanted) const {
  std::vector<std::size_t> sums(own.size());
  for (const std::vector<std::size_t>& part : gathered(cluster_, std::optional(own)))
    std::ranges::transform(sums, part, sums.begin(), std::plus());
  if (sums != wanted) throw InputError("the states of a checkpoint are not those of its search");
}

std::vector<StateFile> Partition::save(const std::string& stem, int first,
                                       const std::vector<std::size_t>& sizes) const {
  const auto work = [&] {
    std::vector<std::size_t> counts(sizes.size());
    StateFile file = write_levels(fmt::format("{}-{}", stem, cluster_.rank()), first, counts);
    require_sizes(counts, sizes);
    return gathered(cluster_, std::optional(std::move(file)));
  };
  return lead(cluster_, work, Task::save, number_, stem, sizes, first);
}

void Partition::take_in(std::span<const Word> chunk, int last_depth) {
  for_each_block(chunk, [&](int depth, std::span<const Word> states) {
    post(states, lanes_[0]);
    insert(team_for(1), depth);
    level_sizes_.at(depth) += next_.size() / words_;
    if (depth == last_depth) frontier_.insert(frontier_.end(), next_.begin(), next_.end());
    if (depth >= StateSet::kDeep) {
      std::vector<Word>& level = deep_levels_[depth - StateSet::kDeep];
      level.insert(level.end(), next_.begin(), next_.end());
    }
    next_.clear();
  });
}

/// Splits a chunk by the ranks that own its states.
std::vector<std::vector<Word>> Partition::shared_out(std::span<const Word> chunk) const {
  std::vector<std::vector<Word>> parts(ranks_);
  std::vector<std::vector<Word>> blocks(ranks_);
  for_each_block(chunk, [&](int depth, std::span<const Word> states) {
    for (std::size_t at = 0; at + words_ <= states.size(); at += words_) {
      std::vector<Word>& block = blocks[owner_of(set_.key_of(&states[at]))];
      for (std::size_t word = 0; word < words_; ++word) block.push_back(states[at + word]);
    }
    for (std::size_t rank = 0; rank < ranks_; ++rank) {
      append_block(parts[rank], depth, blocks[rank]);
      blocks[rank].clear();
    }
  });
  return parts;
}

void Partition::load(const std::string& folder, const std::vector<StateFile>& files,
                     const std::vector<std::size_t>& sizes) {
  const auto work = [&] {
    depth_ = int(sizes.size());
    level_sizes_.resize(depth_ + 1);
    deep_levels_.resize(std::max(depth_ + 1 - StateSet::kDeep, 0));
    frontier_.clear();
    // The states come in the order of their keys, which would pile them up in a table that is still small.
    loaded_ = std::reduce(sizes.begin(), sizes.end());
    set_.expect(loaded_ / ranks_, &workers_);
    std::optional<StateReader> reader;
    auto next_file = std::size_t(cluster_.rank());
    for (bool has_more = true; has_more;) {
      budget_.check();
      std::span<const Word> chunk = reader ? reader->next_chunk() : std::span<const Word>();
      for (; chunk.empty() && next_file < files.size(); next_file += ranks_)
        chunk = reader.emplace(folder, files[next_file]).next_chunk();
      if (chunk.empty()) reader.reset();
      const std::vector<std::vector<Word>> parts = shared_out(chunk);
      const Cluster::Delivery& delivery =
          cluster_.exchange(std::vector<Parcel>(parts.begin(), parts.end()), chunk.size());
      for (const Parcel parcel : delivery.parcels) take_in(parcel, depth_);
      has_more = std::ranges::max(delivery.notes) > 0;
    }
    require_sizes({level_sizes_.begin() + 1, level_sizes_.end()}, sizes);
    sizes_ = cluster_.gather(set_.size());
    start_ = Budget::Clock::now();
    is_exhausted_ = sizes.back() == 0;
    if (is_exhausted_) release_buffers();
  };
  lead(cluster_, work, Task::load, number_, folder, sizes, files);
}

}  // namespace lockcheck::checker
