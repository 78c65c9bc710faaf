// Rebuilding a shortest path. The search keeps no edges, so each step back looks through the level before.
#include <algorithm>
#include <lockcheck/checker/engine/search/tasks.hpp>

namespace lockcheck::checker {
namespace {

/// The index of `state` among the states laid end to end in `states`, or -1.
int index_in(std::span<const Word> states, const State& state) {
  for (std::size_t at = 0; at < states.size(); at += state.size()) {
    if (states[at] == state[0] && std::equal(state.begin(), state.end(), &states[at])) return int(at / state.size());
  }
  return -1;
}

/// Returns the first predecessor of `state` in `level`, and the index of its move.
std::optional<std::pair<State, int>> predecessor(const Machine& machine, std::span<const Word> level,
                                                 const State& state) {
  constexpr std::size_t kChunkStates = 128;
  const std::size_t words = state.size();
  std::array<Findings, kChunkStates> findings{};
  std::vector<Word> successors;
  Successors out;
  for (std::size_t at = 0; at < level.size(); at += kChunkStates * words) {
    const auto chunk = level.subspan(at, std::min(kChunkStates * words, level.size() - at));
    successors.clear();
    machine.advance(chunk, successors, findings.data());
    if (index_in(successors, state) < 0) continue;
    for (std::size_t from = 0; from < chunk.size(); from += words) {
      machine.expand(&chunk[from], out);
      const int move = index_in(out.states, state);
      if (move >= 0) return std::pair(State(&chunk[from], &chunk[from] + words), move);
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<int> Partition::depth_of(const State& state) const {
  const std::size_t slot = set_.find(state.data(), set_.key_of(state.data()));
  if (slot == StateSet::kAbsent) return std::nullopt;
  int depth = set_.depth(slot);
  while (depth >= StateSet::kDeep && depth <= depth_ && index_in(deep_levels_[depth - StateSet::kDeep], state) < 0)
    ++depth;
  return depth;
}

/// Returns the levels just below `depth`, nearest first: at least one, and more while they are small next to the set.
std::vector<std::vector<Word>> Partition::levels_below(int depth) const {
  if (depth > StateSet::kDeep) return {deep_levels_[depth - 1 - StateSet::kDeep]};
  const std::size_t room = std::max<std::size_t>(set_.size() / 16, 1U << 16U);
  std::vector<std::vector<Word>> levels(1);
  for (std::size_t held = level_sizes_[depth - 1]; int(levels.size()) < depth; levels.emplace_back()) {
    held += level_sizes_[depth - 1 - levels.size()];
    if (held > room) break;
  }
  for (std::size_t slot = 0; slot < set_.slots(); ++slot) {
    const auto distance = std::size_t(depth - 1 - set_.depth(slot));
    if (distance >= levels.size() || !set_.is_used(slot)) continue;
    std::vector<Word>& level = levels[distance];
    level.resize(level.size() + words_);
    set_.read(slot, &level[level.size() - words_]);
  }
  return levels;
}

std::vector<int> Partition::path_to(const State& goal) const {
  const auto work = [&] {
    std::vector<int> path;
    State state = goal;
    for (int depth = gathered(cluster_, depth_of(goal)).at(0); depth > 0;) {
      for (const std::vector<Word>& level : levels_below(depth)) {
        const auto found = gathered(cluster_, predecessor(machine_, level, state));
        if (found.empty()) throw std::logic_error("a state has no predecessor in the level before it");
        state = found[0].first;
        path.push_back(found[0].second);
        --depth;
      }
    }
    std::ranges::reverse(path);
    return path;
  };
  return lead(cluster_, work, Task::path, number_, goal);
}

}  // namespace lockcheck::checker
