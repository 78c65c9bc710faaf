#include <algorithm>
#include <lockcheck/checker/engine/automata/walks.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <map>
#include <random>
#include <set>

namespace lockcheck::checker {
namespace {

class Walker {
 public:
  // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): the same walks in every run
  Walker(Subject& subject, Sharing& sharing, std::size_t most_values)
      : subject_(subject), shape_(subject.shape()), sharing_(sharing), most_values_(most_values) {
    for (int thread = 0; thread < shape_.threads(); ++thread) starts_.push_back(subject.start(thread));
  }

  /// One run of at most `length` steps. True if it found a new value.
  bool episode(int length) {
    threads_ = starts_;
    memory_.clear();
    novel_ = false;
    length_ = length;
    int idle = 0;
    // Long bursts get one thread through its whole call; short ones make contention.
    const unsigned burst = 1U << (random_() % 7);
    int thread = int(random_() % threads_.size());
    for (int steps = 0; steps < length && !subject_.is_stale() && !has_paused_long_; ++steps) {
      if (random_() % burst == 0) thread = int(random_() % threads_.size());
      const auto alone =
          std::ranges::find_if(threads_, [](const Pause& pause) { return pause.standing.is_indivisible; });
      if (alone != threads_.end()) thread = int(alone - threads_.begin());
      const bool has_moved = step(thread);
      if (shape_.has_exit && !has_moved) thread = int(random_() % threads_.size());
      idle = has_moved ? 0 : idle + 1;
      if (shape_.has_exit && idle > threshold::kMostIdleInWalk) break;
    }
    return novel_;
  }

  [[nodiscard]] int most_values_seen() const {
    std::size_t most = 0;
    for (const auto& entry : earliest_) most = std::max(most, entry.second.size());
    return int(most);
  }

  void seed(Domains& domains) const {
    for (const auto& [location, earliest] : earliest_) {
      if (!sharing_.is_shared(location)) continue;
      std::vector<std::pair<int, Value>> ranked;
      for (const auto& [value, writes_before] : earliest) ranked.emplace_back(writes_before, value);
      std::ranges::sort(ranked);
      for (const auto& entry : ranked) domains.seed(location, entry.second);
      // A counter that wraps leaves no holes below its greatest value; one that grows under contention does.
      const bool has_holes = earliest.rbegin()->first > Value(earliest.size());
      if (has_holes && raised_late_.contains(location)) domains.suspect_growth(location);
      domains.bound_if_growing(location);
    }
  }

 private:
  struct Cell {
    Value value;
    int changes;
  };

  Cell& cell(LocationId location) {
    return memory_.try_emplace(location, Cell{shape_.locations[location].initial, 0}).first->second;
  }

  /// False if the thread has not moved.
  bool step(int thread) {
    const Action action = threads_[thread].action;
    // Walks ignore a declared scheduler, so they may reach a breakdown that no real run does.
    if (action.kind == Kind::breakdown && shape_.traits.scheduler.processors == 0)
      refuse_unless_extended(subject_, thread, threads_[thread]);
    if (is_terminal(action.kind)) return false;
    sharing_.note(thread, action);
    int alternative = action.alternatives == 1 ? 0 : int(random_() % unsigned(action.alternatives));
    if (action.kind == Kind::sleep && alternative == kWoken) return false;
    if (action.kind == Kind::wake) alternative = std::min(wake(action), action.alternatives - 1);
    return advance(thread, alternative);
  }

  int wake(const Action& action) {
    int woken = 0;
    for (int thread = 0; thread < int(threads_.size()) && woken < action.count; ++thread) {
      if (!action.wakes(threads_[thread].action)) continue;
      advance(thread, kWoken);
      ++woken;
    }
    return woken;
  }

  bool advance(int thread, int alternative) {
    Pause& pause = threads_[thread];
    const LocationId location = pause.action.location;
    auto outcome =
        subject_.resume(thread, pause.local, reads(pause.action.kind) ? cell(location).value : 0, alternative);
    if (!outcome) return false;
    has_paused_long_ = has_paused_long_ || outcome->events.has(Event::hurried);
    if (outcome->written && *outcome->written != cell(location).value) write(location, *outcome->written);
    pause = std::move(outcome->next);
    return true;
  }

  void write(LocationId location, Value value) {
    Cell& written = cell(location);
    written = {value, written.changes + 1};
    auto& earliest = earliest_[location];
    if (const auto known = earliest.find(value); known != earliest.end()) {
      known->second = std::min(known->second, written.changes);
    } else if (earliest.size() <= most_values_) {
      earliest.emplace(value, written.changes);
      if (length_ >= threshold::kLateWalk && value == earliest.rbegin()->first) raised_late_.insert(location);
      novel_ = true;
    }
  }

  Subject& subject_;
  const Shape& shape_;
  Sharing& sharing_;
  std::size_t most_values_;
  std::mt19937 random_;
  std::vector<Pause> starts_;
  std::vector<Pause> threads_;
  std::map<LocationId, Cell> memory_;
  /// For each value written, the fewest changes of its location that have led to it.
  std::map<LocationId, std::map<Value, int>> earliest_;
  bool novel_ = false;
  bool has_paused_long_ = false;  ///< such a step costs as much as a whole walk, so all walks end
  int length_ = 0;
  /// Locations whose greatest value came only in a very long walk.
  std::set<LocationId> raised_late_;
};

/// For rows on demand, which find the values later. These walks only find the threads and the locations, so they run to
/// the exit.
void walk_to_the_end(Walker& walker, const Subject& subject, const Budget& budget) {
  for (int episode = 0; episode < threshold::kWalksToExit && !subject.is_stale(); ++episode) {
    budget.check();
    walker.episode(threshold::kLongestWalkToExit);
  }
}

}  // namespace

void walk(Subject& subject, Sharing& sharing, Domains& domains, const Budget& budget) {
  if (subject.is_stale()) return;
  Walker walker(subject, sharing, domains.most_kept_whole());
  if (subject.shape().needs_real_values) return walk_to_the_end(walker, subject, budget);
  const int threads = std::min(subject.shape().threads(), threshold::kThreadsThatLengthenWalks);
  const int steps_per_length = 32 * threads * threads * threads;
  // Short walks come first, so that a bounded domain holds the values near the initial state.
  for (int length = 16, quiet_lengths = 0; length <= threshold::kLongestWalk; length *= 2) {
    bool novel = false;
    for (int steps = 0; steps < steps_per_length; steps += length) {
      budget.check();
      novel = walker.episode(length) || novel;
      if (subject.is_stale()) return;
    }
    quiet_lengths = novel ? 0 : quiet_lengths + 1;
    // A counter needs a long walk to wrap.
    if (quiet_lengths >= 2 && length >= std::max(steps_per_length / 2, 64 * walker.most_values_seen())) break;
  }
  walker.seed(domains);
}

}  // namespace lockcheck::checker
