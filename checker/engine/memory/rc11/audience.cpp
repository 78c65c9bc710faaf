#include <algorithm>
#include <lockcheck/checker/engine/memory/rc11/audience.hpp>

namespace lockcheck::checker {
namespace {

// The facts: that a thread steps, and for each location that it is read, and that an old store of it may be used.
constexpr int steps(int thread) { return thread; }
constexpr int is_read(LocationId location) { return kMostThreads + 2 * location; }
constexpr int lags(LocationId location) { return is_read(location) + 1; }

Futures::Rule rule_for(const Rc11Frame& frame) {
  const auto takes_newest = [&](const Node& node, const Edge& edge) {
    const Action& action = node.action;
    return reads(action.kind) && edge.written != kNoWrite && !frame.places[action.location].stores_may_lag;
  };
  const auto generate = [=, &frame](int thread, const Node& node, const Edge& edge, std::vector<int>& facts) {
    const Action& action = node.action;
    facts.push_back(steps(thread));
    if (reads(action.kind)) facts.push_back(is_read(action.location));
    if (!touches_value(action.kind)) return;
    const Rc11Frame::Place& place = frame.places[action.location];
    const bool must_write = action.kind == Kind::modify && !action.may_fail && edge.writes() && !place.stores_may_lag;
    if ((place.laggards & thread_bit(thread)) != 0 && !must_write) facts.push_back(lags(action.location));
  };
  return {std::size_t(is_read(LocationId(frame.places.size()))), generate, [=](const Node& node, const Edge& edge) {
            return takes_newest(node, edge) ? lags(node.action.location) : -1;
          }};
}

}  // namespace

Audience::Audience(const System& system, const Rc11Frame& frame) : frame_(frame), futures_(system, rule_for(frame)) {}

void Audience::apply(Word* work, const Futures::Vertices& vertices, Rc11Frame::Listeners& listeners) const {
  ThreadSet present = 0;
  ThreadSet active = 0;
  for (int thread = 0; thread < futures_.threads(); ++thread) {
    const ThreadSet stepping = futures_.at(vertices[thread])[0];
    present |= stepping;
    active |= stepping != 0 ? thread_bit(thread) : 0;
  }
  listeners.present = present;
  for (int thread = 0; thread < futures_.threads(); ++thread) {
    const Rc11Frame::Thread& own = frame_.threads[thread];
    if ((present & thread_bit(thread)) == 0) std::fill(work + own.current, work + own.run_location + 1, 0);
  }
  const auto with = [&](int fact) { return futures_.with(vertices, fact, futures_.ever_with(fact) & active); };
  for (LocationId location = 0; location < LocationId(frame_.places.size()); ++location) {
    const Rc11Frame::Place& place = frame_.places[location];
    if (place.stores == 0) continue;
    const ThreadSet readers = with(is_read(location));
    // The order of stores that nobody reads can still close a cycle in psc.
    const bool may_lag = place.needs_history && (readers != 0 || frame_.tracks_psc);
    listeners.readers[location] = readers;
    listeners.laggards[location] = may_lag ? with(lags(location)) : 0;
    for (int position = 0; readers == 0 && position < frame_.count(work, place); ++position)
      work[frame_.store(place, position) + frame_.store_parts.value] = 0;
  }
}

}  // namespace lockcheck::checker
