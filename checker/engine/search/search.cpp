#include <lockcheck/checker/engine/search/search.hpp>

namespace lockcheck::checker {
namespace {

std::vector<std::size_t> sizes_after(std::span<const Level> levels) {
  std::vector<std::size_t> sizes;
  for (const Level& level : levels) sizes.push_back(level.fresh);
  return sizes;
}

}  // namespace

/// Runs `work`. A limit leaves the partitions with part of a level, so the search cannot go on after one.
void Search::within_limits(const std::function<void()>& work) {
  if (limit_) throw LimitReached(*limit_);
  try {
    return work();
  } catch (const LimitReached& limit) {
    limit_ = limit.what();
  } catch (const std::bad_alloc&) {
    limit_ = "the system has no more memory";
  }
  show(partition_.report());
  shown_ = SIZE_MAX;
  throw LimitReached(*limit_);
}

void Search::run(const std::function<bool()>& enough) {
  while (!is_complete()) {
    if (shown_ >= levels_.size()) within_limits([&] { levels_.push_back(partition_.expand()); });
    show(levels_[shown_]);
    ++shown_;
    if (enough()) return;
  }
}

void Search::show(const Level& level) {
  size_ += level.fresh;
  transitions_ += level.transitions;
  for (const auto& [found, state] : level.sightings) {
    for (Findings fresh = found & ~seen_; fresh != 0; fresh &= fresh - 1)
      sightings_[std::countr_zero(fresh)] = Sighting{state, int(shown_)};
    seen_ |= found;
  }
  LevelDiscoveries found(machine());
  for (const State& state : level.discovering) found.note(state);
  found.add_to(discoveries_);
}

const Sighting& Search::first(Findings findings) const {
  const Sighting* best = nullptr;
  for (Findings rest = findings & seen_; rest != 0; rest &= rest - 1) {
    const Sighting& sighting = *sightings_[std::countr_zero(rest)];
    if (best == nullptr || sighting.depth < best->depth) best = &sighting;
  }
  if (best == nullptr) throw std::logic_error("asked for a finding that was not seen");
  return *best;
}

std::vector<StateFile> Search::save(const std::string& stem, std::size_t skipped) const {
  return partition_.save(stem, int(skipped) + 1, sizes_after(std::span(levels_).subspan(skipped)));
}

void Search::resume(const std::vector<Level>& levels, const std::string& folder, const std::vector<StateFile>& files) {
  within_limits([&] {
    partition_.load(folder, files, sizes_after(levels));
    levels_ = levels;
  });
}

}  // namespace lockcheck::checker
