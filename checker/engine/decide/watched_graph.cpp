#include <lockcheck/checker/engine/decide/watched_graph.hpp>

namespace lockcheck::checker {

WatchedGraph::WatchedGraph(const Search& search, const Watch& watch, int thread)
    : machine_(search.machine()),
      set_(search.states()),
      is_complete_(search.is_complete()),
      is_main_(machine_.system().shape->is_main),
      watch_(watch),
      threads_(machine_.system().shape->threads()),
      state_(machine_.words()) {
  for (int other = 0; other < threads_; ++other) {
    if (machine_.peers(other) != actor(other)) renamed_threads_ = threads_;
    if ((machine_.peers(thread) & actor(other)) == 0) continue;
    rank_[other] = int(peers_.size());
    peers_.push_back(other);
  }
}

void WatchedGraph::load(Vertex vertex) {
  const std::size_t slot = slot_of(vertex);
  if (slot != loaded_slot_) set_.read(slot, state_.data());
  loaded_slot_ = slot;
}

const Node& WatchedGraph::watched_node(Vertex vertex) {
  load(vertex);
  return machine_.node(state_.data(), watched_in(vertex));
}

bool WatchedGraph::admits(const Word* state, int watched) const {
  if (!watch_.stall.phases.has(machine_.node(state, watched).standing.phase)) return false;
  for (int thread = 0; is_main_ && thread < threads_; ++thread) {
    if (machine_.node(state, thread).standing.phase == Phase::finished) return false;  // the process has ended
  }
  if (watch_.filter != nullptr && !watch_.filter->may_stall(state, watched)) return false;
  if (!watch_.while_held && watch_.most_active >= threads_) return true;
  bool held = false;
  int active = 0;
  for (int thread = 0; thread < threads_ && active <= watch_.most_active; ++thread) {
    const Phase phase = machine_.node(state, thread).standing.phase;
    held = held || phase == Phase::critical;
    active += at_rest(phase) ? 0 : 1;
  }
  return active <= watch_.most_active && (held || !watch_.while_held);
}

bool WatchedGraph::contains(Vertex vertex) {
  if (!set_.is_used(slot_of(vertex))) return false;
  load(vertex);
  return admits(state_.data(), watched_in(vertex));
}

bool WatchedGraph::allows(const Move& move, int watched) const {
  if (move.events.meets(watch_.stall.without) || (move.lags_on & forbidden_) != 0) return false;
  if (move.events.has(Event::spurious) && !watch_.with_spurious) return false;
  return move.turn.thread != watched || watch_.stall.across_calls || !move.events.meets(watch_.ends);
}

bool WatchedGraph::counts(const Move& move, int watched, const Node& node) const {
  if (move.turn.thread == watched) return move.events.meets(watch_.counted_of_watched);
  const bool both_read = node.standing.shared && move.events.has(Event::shared);
  return node.waiting && !both_read && move.events.meets(watch_.counted_of_others);
}

Actors WatchedGraph::expand(Vertex vertex, std::vector<GraphArc>& arcs, const std::uint32_t* marks) {
  arcs.clear();
  if (vertex == exit()) return 0;
  const Node& node = watched_node(vertex);
  const int watched = watched_in(vertex);
  if (expanded_slot_ != loaded_slot_) machine_.expand(state_.data(), out_);
  expanded_slot_ = loaded_slot_;
  const std::size_t words = state_.size();
  // First ask for every cache line, with the keys standing in for the targets; then look the states up.
  for (std::size_t index = 0; index < out_.moves.size(); ++index) {
    const Move& move = out_.moves[index];
    const Word* const next = &out_.states[index * words];
    if (!allows(move, watched) || !admits(next, move.renaming[watched])) continue;
    const Word key = set_.key_of(next);
    const std::size_t home = set_.home(key);
    set_.prefetch(home);
    if (marks != nullptr) __builtin_prefetch(marks + home * peers_.size());
    arcs.push_back({key, move.actors, move.renaming, counts(move, watched, node), int(index), move.lags_on});
  }
  for (GraphArc& arc : arcs) {
    const std::size_t slot = set_.find(&out_.states[arc.move * words], arc.target);
    if (slot == StateSet::kAbsent && is_complete_) throw std::logic_error("a successor is missing from the state set");
    arc.target = slot == StateSet::kAbsent ? exit() : slot * peers_.size() + rank_[arc.renaming[watched]];
  }
  if (!is_complete_) std::erase_if(arcs, [&](const GraphArc& arc) { return arc.target == exit(); });
  for (std::size_t index = 0; !watch_.counted_of_watched.empty() && index < out_.moves.size(); ++index) {
    const Move& move = out_.moves[index];
    if (move.events.meets(watch_.ends) && counts(move, watched, node))
      arcs.push_back({exit(), 0, {}, true, int(index)});
  }
  return out_.obliged;
}

}  // namespace lockcheck::checker
