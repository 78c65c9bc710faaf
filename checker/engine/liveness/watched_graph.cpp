#include <lockcheck/checker/engine/liveness/watched_graph.hpp>

namespace lockcheck::checker {

WatchedGraph::WatchedGraph(const Search& search, const Watch& watch, int thread)
    : search_(search),
      machine_(search.machine()),
      set_(search.states()),
      has_exit_(machine_.system().shape->has_exit),
      watch_(watch),
      threads_(machine_.system().shape->threads()),
      state_(machine_.words()) {
  for (int other = 0; other < threads_; ++other) {
    if (machine_.peers(other) != thread_bit(other)) renamed_threads_ = threads_;
    if ((machine_.peers(thread) & thread_bit(other)) == 0) continue;
    rank_[other] = int(peers_.size());
    peers_.push_back(other);
  }
}

void WatchedGraph::load(Vertex vertex) {
  const std::size_t slot = slot_of(vertex);
  if (slot != loaded_slot_) set_.read(slot, state_.data());
  loaded_slot_ = slot;
}

PortableVertex WatchedGraph::portable(Vertex vertex) const {
  PortableVertex anchor{State(state_.size()), watched_in(vertex), depth_of(vertex)};
  set_.read(slot_of(vertex), anchor.state.data());
  return anchor;
}

std::optional<Vertex> WatchedGraph::vertex_of(const PortableVertex& anchor) const {
  const std::size_t slot = set_.find(anchor.state.data(), set_.key_of(anchor.state.data()));
  return slot == StateSet::kAbsent ? std::nullopt : std::optional(vertex_at(slot, anchor.watched));
}

ThreadLabel WatchedGraph::label_of(Vertex vertex) {
  if (watch_.table != nullptr) return watch_.table->thread_labels(slot_of(vertex))[watched_in(vertex)];
  load(vertex);
  return ThreadLabel::of(machine_.node(state_.data(), watched_in(vertex)));
}

template <class LabelOf>
bool WatchedGraph::admits(LabelOf label_of, int watched) const {
  if (!watch_.stall.phases.has(label_of(watched).phase)) return false;
  for (int thread = 0; has_exit_ && thread < threads_; ++thread) {
    if (label_of(thread).phase == Phase::finished) return false;  // the process has ended
  }
  if (!watch_.while_held && watch_.most_active >= threads_) return true;
  bool held = false;
  int active = 0;
  for (int thread = 0; thread < threads_ && active <= watch_.most_active; ++thread) {
    const Phase phase = label_of(thread).phase;
    held = held || phase == Phase::critical;
    active += at_rest(phase) ? 0 : 1;
  }
  return active <= watch_.most_active && (held || !watch_.while_held);
}

bool WatchedGraph::admits_state(const Word* state, int watched) const {
  return admits([&](int thread) { return ThreadLabel::of(machine_.node(state, thread)); }, watched) &&
         (watch_.filter == nullptr || watch_.filter->may_stall(state, watched));
}

bool WatchedGraph::admits_slot(std::size_t slot, int watched) const {
  const ThreadLabel* const thread_labels = watch_.table->thread_labels(slot);
  return (watch_.filter == nullptr || thread_labels[watched].may_stall) &&
         admits([&](int thread) { return thread_labels[thread]; }, watched);
}

bool WatchedGraph::contains(Vertex vertex) {
  if (!set_.is_used(slot_of(vertex))) return false;
  if (watch_.table != nullptr) return admits_slot(slot_of(vertex), watched_in(vertex));
  load(vertex);
  return admits_state(state_.data(), watched_in(vertex));
}

bool WatchedGraph::allows(const Move& move, int watched) const {
  if (move.events.meets(watch_.stall.without)) return false;
  if (move.events.has(Event::spurious) && !watch_.with_spurious) return false;
  return move.turn.thread != watched || watch_.stall.across_calls || !move.events.meets(watch_.ends);
}

bool WatchedGraph::counts(const Move& move, int watched, ThreadLabel own) const {
  if (move.turn.thread == watched) return move.events.meets(watch_.counted_of_watched);
  const bool both_read = own.shared && move.events.has(Event::shared);
  return own.waiting && !both_read && own.section == move.events.section && move.events.meets(watch_.counted_of_others);
}

bool WatchedGraph::counts_as_exit(const Move& move, int watched) const {
  return move.turn.thread == watched && move.events.meets(watch_.counted_of_watched) && move.events.meets(watch_.ends);
}

Actors WatchedGraph::expand(Vertex vertex, std::vector<GraphArc>& arcs, const std::uint32_t* marks) {
  arcs.clear();
  if (vertex == exit()) return {};
  return watch_.table != nullptr ? expand_from_table(vertex, arcs, marks) : expand_afresh(vertex, arcs, marks);
}

Actors WatchedGraph::list_arcs(Vertex vertex, std::vector<GraphArc>& arcs) {
  load(vertex);
  const int watched = watched_in(vertex);
  const ThreadLabel own = ThreadLabel::of(machine_.node(state_.data(), watched));
  if (expanded_slot_ != loaded_slot_) machine_.expand(state_.data(), out_);
  expanded_slot_ = loaded_slot_;
  arcs.clear();
  for (std::size_t index = 0; index < out_.moves.size(); ++index) {
    const Move& move = out_.moves[index];
    const Word* const next = &out_.states[index * state_.size()];
    if (!allows(move, watched)) continue;
    const bool stays =
        next[0] == state_[0] && move.renaming.is_identity() && std::equal(state_.begin(), state_.end(), next);
    if (!stays && !admits_state(next, move.renaming[watched])) continue;
    arcs.push_back({stays ? vertex : kNotLookedUp, counts(move, watched, own), int(index), move.actors, move.lags_on,
                    move.renaming});
  }
  for (std::size_t index = 0; !watch_.counted_of_watched.empty() && index < out_.moves.size(); ++index) {
    if (counts_as_exit(out_.moves[index], watched)) arcs.push_back({exit(), true, int(index)});
  }
  return out_.obliged;
}

Actors WatchedGraph::expand_afresh(Vertex vertex, std::vector<GraphArc>& arcs, const std::uint32_t* marks) {
  const Actors obliged = list_arcs(vertex, arcs);
  // First ask for every cache line; then look the states up.
  keys_.clear();
  for (const GraphArc& arc : arcs) {
    if (arc.target != kNotLookedUp) continue;
    const std::size_t home = set_.home(keys_.emplace_back(set_.key_of(successor(arc))));
    set_.prefetch(home);
    if (marks != nullptr) __builtin_prefetch(marks + home * peers_.size());
  }
  const int watched = watched_in(vertex);
  const Word* key = keys_.data();
  for (GraphArc& arc : arcs) {
    if (arc.target != kNotLookedUp) continue;
    const std::size_t slot = search_.slot_of(successor(arc), *key++);
    if (slot != StateSet::kAbsent) arc.target = vertex_at(slot, arc.renaming[watched]);
  }
  if (!search_.is_complete()) std::erase_if(arcs, [](const GraphArc& arc) { return arc.target == kNotLookedUp; });
  return obliged;
}

Actors WatchedGraph::expand_from_table(Vertex vertex, std::vector<GraphArc>& arcs, const std::uint32_t* marks) {
  const ThreadLabel own = label_of(vertex);
  const int watched = watched_in(vertex);
  const ArcTable::Row row = watch_.table->row(slot_of(vertex));
  for (const ArcTable::Entry& entry : row.entries) {
    if (entry.target == ArcTable::kUnreached) continue;
    watch_.table->prefetch(entry.target);
    if (marks != nullptr) __builtin_prefetch(marks + entry.target * peers_.size());
  }
  for (int index = 0; index < int(row.entries.size()); ++index) {
    const auto [target, label, number] = row.entries[index];
    const Move& move = row.legend.labels[label];
    const Permutation& renaming = row.legend.renamings[number];
    const int renamed = renaming[watched];
    if (target == ArcTable::kUnreached || !allows(move, watched) || !admits_slot(target, renamed)) continue;
    watch_.table->prefetch_row(target);
    arcs.push_back(
        {vertex_at(target, renamed), counts(move, watched, own), index, move.actors, move.lags_on, renaming});
  }
  for (int index = 0; !watch_.counted_of_watched.empty() && index < int(row.entries.size()); ++index) {
    if (counts_as_exit(row.legend.labels[row.entries[index].label], watched)) arcs.push_back({exit(), true, index});
  }
  return row.obliged;
}

}  // namespace lockcheck::checker
