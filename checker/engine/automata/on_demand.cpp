#include <fmt/format.h>

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <lockcheck/checker/engine/automata/on_demand.hpp>
#include <memory_resource>
#include <unordered_set>
#include <utility>

namespace lockcheck::checker {
namespace {

/// Each thread's node, and then each location's value, without the zeros at the end. A value that the search has
/// erased is kNoWrite, and no thread reads it.
using Numbers = std::pmr::vector<int>;

struct NumbersHash {
  std::size_t operator()(const Numbers& numbers) const { return boost::hash_range(numbers.begin(), numbers.end()); }
};

class DemandWalk {
 public:
  DemandWalk(std::deque<RawAutomaton>& threads, WalkLimits limits, const Budget& budget)
      : threads_(threads), limits_(limits), budget_(budget) {}

  void start_at(const Discovery& found) {
    Numbers state(found.state.begin(), found.state.end());
    state.resize(std::max(state.size(), threads_.size()));
    found.row == kNoWrite ? add(state) : step(state, found.thread, found.row);
    if (goes_deep() && !open_.empty()) follow_news(*open_.back(), found.thread);
  }

  /// A walk that may not reach every state goes depth-first, since most new rows lie near the end of a run.
  void run() {
    for (since_news_ = 0;
         !open_.empty() && seen_.size() <= limits_.states && ++since_news_ <= limits_.states_without_news;) {
      budget_.check();
      budget_.report([&] { return fmt::format("running the code: {} states", seen_.size()); });
      const Numbers& state = goes_deep() ? *open_.back() : *open_.front();
      goes_deep() ? open_.pop_back() : open_.pop_front();
      for (std::size_t thread = 0; thread < threads_.size() && !is_void_; ++thread) {
        const Action action = action_of(state, thread);
        const ValueId value = value_read(state, action);
        if (!is_terminal(action.kind) && value != kNoWrite && !is_shut_out(state, thread)) step(state, thread, value);
      }
      if (is_void_) open_.clear();
    }
  }

  [[nodiscard]] bool is_void() const { return is_void_; }

 private:
  [[nodiscard]] bool goes_deep() const { return limits_.states_without_news != SIZE_MAX; }

  /// A thread that has crashed has no raw node.
  Action action_of(const Numbers& state, std::size_t thread) {
    return state[thread] == kNoNode ? Action{} : threads_[thread].opened(state[thread]).action;
  }

  [[nodiscard]] ValueId value_read(const Numbers& state, const Action& action) const {
    const std::size_t place = threads_.size() + std::size_t(std::max(action.location, 0));
    return reads(action.kind) && place < state.size() ? state[place] : 0;
  }

  /// Whether another thread is in an atomic block.
  [[nodiscard]] bool is_shut_out(const Numbers& state, std::size_t thread) const {
    for (std::size_t other = 0; other < threads_.size(); ++other) {
      if (other != thread && state[other] != kNoNode && threads_[other].nodes()[state[other]].standing.is_indivisible)
        return true;
    }
    return false;
  }

  /// Runs the thread alone while each of its steps needs a new row. Otherwise each search would extend a long spin by
  /// only a few iterations.
  void follow_news(const Numbers& start, std::size_t thread) {
    for (const Numbers* state = &start; !is_void_ && seen_.size() <= limits_.states;) {
      budget_.check();
      const Action action = action_of(*state, thread);
      const ValueId value = value_read(*state, action);
      if (is_terminal(action.kind) || value == kNoWrite || !threads_[thread].lacks((*state)[thread], value)) return;
      step(*state, thread, value);
      if (std::exchange(state, open_.back()) == open_.back()) return;
    }
  }

  void add(Numbers& state) {
    while (state.size() > threads_.size() && state.back() == 0) state.pop_back();
    if (const auto [entry, is_new] = seen_.insert(state); is_new) open_.push_back(&*entry);
  }

  std::span<const Edge> row(std::size_t thread, NodeId node, ValueId value) {
    RawAutomaton& automaton = threads_[thread];
    if (automaton.lacks(node, value)) since_news_ = 0;
    const std::span<const Edge> edges = automaton.row_on_demand(node, value);
    is_void_ = is_void_ || automaton.is_void();
    return is_void_ ? std::span<const Edge>{} : edges;
  }

  void step(const Numbers& state, std::size_t thread, ValueId value) {
    const Action action = threads_[thread].nodes()[state[thread]].action;
    if (action.kind == Kind::wake) return wake(state, thread, action);
    const std::size_t place = threads_.size() + std::size_t(std::max(action.location, 0));
    for (const Edge& edge : row(thread, state[thread], value)) {
      if (edge.fate != Fate::normal || (action.kind == Kind::sleep && edge.alternative == kWoken)) continue;
      next_ = state;
      next_[thread] = edge.target;
      if (edge.writes()) next_.resize(std::max(next_.size(), place + 1));
      if (edge.writes()) next_[place] = edge.written;
      add(next_);
    }
  }

  void wake(const Numbers& state, std::size_t thread, const Action& action) {
    ThreadSet sleepers = 0;
    for (std::size_t other = 0; other < threads_.size(); ++other) {
      if (action.wakes(action_of(state, other))) sleepers |= thread_bit(int(other));
    }
    const int woken = std::min(action.count, std::popcount(sleepers));
    const auto move = [&](std::size_t who, int alternative) {
      const std::span<const Edge> edges = row(who, state[who], 0);
      if (!is_void_) next_[who] = edges[alternative].target;
    };
    for_each_subset(sleepers, woken, [&](ThreadSet chosen) {
      next_ = state;
      move(thread, std::min(woken, action.alternatives - 1));
      for (ThreadSet rest = chosen; rest != 0; rest &= rest - 1) move(std::countr_zero(rest), kWoken);
      add(next_);
    });
  }

  std::deque<RawAutomaton>& threads_;
  WalkLimits limits_;
  const Budget& budget_;
  std::pmr::monotonic_buffer_resource arena_;
  std::pmr::unordered_set<Numbers, NumbersHash> seen_{&arena_};
  std::deque<const Numbers*> open_;
  Numbers next_;
  std::size_t since_news_ = 0;
  bool is_void_ = false;
};

}  // namespace

void fill_on_demand(std::deque<RawAutomaton>& threads, const std::set<Discovery>& discoveries, WalkLimits limits,
                    const Budget& budget) {
  // The discoveries come first, so that a bounded domain gives its room to the values nearest the initial state.
  for (const Discovery& found : discoveries) {
    if (found.raw == kNoNode) continue;
    RawAutomaton& automaton = threads[found.thread];
    found.row == kNoWrite ? automaton.want(found.raw) : void(automaton.row_on_demand(found.raw, found.row));
    if (automaton.is_void()) return;
  }
  // The states that may pass without a new row are divided among the discoveries.
  if (discoveries.size() > 1) limits.states_without_news = limits.states_without_news / discoveries.size() + 1;
  DemandWalk walk(threads, limits, budget);
  for (const Discovery& found : discoveries) {
    if (walk.is_void()) return;
    walk.start_at(found);
    walk.run();
  }
}

}  // namespace lockcheck::checker
