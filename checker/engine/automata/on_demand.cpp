#include <fmt/format.h>

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <lockcheck/checker/engine/automata/on_demand.hpp>
#include <memory_resource>
#include <unordered_set>

namespace lockcheck::checker {

void fill_on_demand(std::deque<RawAutomaton>& threads, std::size_t max_states, const Budget& budget) {
  // Each thread's node, and then each location's value, without the zeros at the end.
  using Numbers = std::pmr::vector<int>;
  std::pmr::monotonic_buffer_resource arena;
  const auto hash = [](const Numbers& numbers) { return boost::hash_range(numbers.begin(), numbers.end()); };
  std::pmr::unordered_set<Numbers, decltype(hash)> seen(&arena);
  Numbers next(threads.size());
  seen.insert(next);
  std::deque<const Numbers*> queue{&*seen.begin()};
  for (; !queue.empty() && seen.size() <= max_states; queue.pop_front()) {
    budget.check();
    budget.report([&] { return fmt::format("following the counters: {} states", seen.size()); });
    const Numbers& state = *queue.front();
    for (std::size_t thread = 0; thread < threads.size(); ++thread) {
      const Action action = threads[thread].opened(state[thread]).action;
      if (is_terminal(action.kind)) continue;
      const std::size_t place = threads.size() + std::size_t(std::max(action.location, 0));
      const ValueId value = reads(action.kind) && place < state.size() ? state[place] : 0;
      // A sleeper wakes by itself here, which only adds rows.
      for (const Edge& edge : threads[thread].row_on_demand(state[thread], value)) {
        if (threads[thread].is_void()) return;
        next = state;
        next[thread] = edge.target;
        if (edge.writes()) next.resize(std::max(next.size(), place + 1));
        if (edge.writes()) next[place] = edge.written;
        while (next.size() > threads.size() && next.back() == 0) next.pop_back();
        if (const auto [entry, is_new] = seen.insert(next); is_new) queue.push_back(&*entry);
      }
    }
  }
}

}  // namespace lockcheck::checker
