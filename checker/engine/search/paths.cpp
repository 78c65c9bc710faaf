// Rebuilding a shortest path. The search keeps no edges, so each step back looks through the level before.
#include <algorithm>
#include <lockcheck/checker/engine/search/search.hpp>

namespace lockcheck::checker {
namespace {

/// The index of `state` among the states laid end to end in `states`, or -1.
int index_in(std::span<const Word> states, const State& state) {
  for (std::size_t at = 0; at < states.size(); at += state.size()) {
    if (states[at] == state[0] && std::equal(state.begin(), state.end(), &states[at])) return int(at / state.size());
  }
  return -1;
}

/// Replaces `state` by its first predecessor in `level`, and returns the index of the move between them.
int step_back(const Machine& machine, std::span<const Word> level, State& state) {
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
      if (move < 0) continue;
      std::copy_n(&chunk[from], words, state.begin());
      return move;
    }
  }
  throw std::logic_error("a state has no predecessor in the level before it");
}

}  // namespace

Sighting Search::sighting_at(std::size_t slot) const {
  Sighting sighting{State(words_), set_.depth(slot)};
  set_.read(slot, sighting.state.data());
  if (sighting.depth < StateSet::kDeep) return sighting;
  // In a search that is paused, it may lie one past the last level.
  while (sighting.depth <= depth_ && index_in(deep_levels_[sighting.depth - StateSet::kDeep], sighting.state) < 0)
    ++sighting.depth;
  return sighting;
}

/// The levels just below `depth`, nearest first: as many as take little memory beside the set, and at least one.
std::vector<std::vector<Word>> Search::levels_below(int depth) const {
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

std::vector<int> Search::path_to(const Sighting& goal) const {
  std::vector<int> path;
  State state = goal.state;
  int depth = goal.depth;
  for (; depth > StateSet::kDeep; --depth) {
    path.push_back(step_back(machine_, deep_levels_[depth - 1 - StateSet::kDeep], state));
  }
  while (depth > 0) {
    for (const std::vector<Word>& level : levels_below(depth)) {
      path.push_back(step_back(machine_, level, state));
      --depth;
    }
  }
  std::ranges::reverse(path);
  return path;
}

}  // namespace lockcheck::checker
