#include <fmt/format.h>

#include <lockcheck/checker/engine/cluster/cycle_wire.hpp>
#include <lockcheck/checker/engine/cluster/spread_graph.hpp>

namespace lockcheck::checker {
namespace {

/// A message holds the target's key, the rest of its state, a word for the tag and the watched thread, and the note's
/// words.
constexpr unsigned kWatchedBits = 8;
/// The words of state that a worker sends in one round: few enough for its notes to stay in the cache.
constexpr std::size_t kWordsPerRound = std::size_t{1} << 14U;
/// Below this, waking the other workers costs more than they save.
constexpr std::size_t kWorthWorkers = 512;
constexpr std::size_t kNotesAhead = 16;

/// A note is longer than a state, so a round takes at most half a batch of the search, to keep to the memory limit.
std::size_t batch_for(const Partition& partition) {
  const std::size_t words = kWordsPerRound * partition.workers().count() * partition.batch_factor();
  return std::max(std::min(words, partition.batch_words() / 2) / partition.machine().words(), kWorthWorkers);
}

}  // namespace

SpreadGraph::Sender::Sender(const Search& search, const CycleSearch& cycles)
    : partition_(search.partition()),
      graph_(search, cycles.watch, cycles.thread),
      words_(search.machine().words()),
      outboxes_(partition_.cluster().ranks()) {}

void SpreadGraph::Sender::post(const GraphArc& arc, const Note& note) {
  if (arc.target == graph_.exit()) return;
  const Word* const state = graph_.successor(arc);
  const Word key = partition_.states().key_of(state);
  std::vector<Word>& outbox = outboxes_[partition_.owner_of(key)];
  outbox.push_back(key);
  for (std::size_t word = 1; word < words_; ++word) outbox.push_back(state[word]);
  outbox.push_back(note.tag << kWatchedBits | Word(arc.renaming[graph_.watched_in(vertex_)]));
  for (std::size_t word = 0; word < note_words_; ++word) outbox.push_back(note.words[word]);
}

SpreadGraph::SpreadGraph(const Search& search, const CycleSearch& cycles, const Budget& budget)
    : search_(search), budget_(budget), words_(search.machine().words()), batch_(batch_for(search.partition())) {
  while (int(senders_.size()) < search.partition().workers().count()) senders_.emplace_back(search, cycles);
  marked_.resize(local().exit());
}

void SpreadGraph::in_parts(std::size_t count, const std::function<void(Sender&, std::size_t, std::size_t)>& job) {
  const std::size_t team = senders_.size();
  if (count < kWorthWorkers || team == 1) return job(senders_[0], 0, count);
  search_.partition().workers().run(
      [&](std::size_t worker) { job(senders_[worker], count * worker / team, count * (worker + 1) / team); });
}

VertexSet SpreadGraph::members() {
  VertexSet members(size());
  // No two workers may share a word.
  in_parts(members.num_blocks(), [&](Sender& sender, std::size_t first, std::size_t end) {
    for (Vertex vertex = first * kWordBits; vertex < std::min(end * kWordBits, size()); ++vertex)
      members[vertex] = sender.graph_.contains(vertex);
  });
  return members;
}

void SpreadGraph::look_up(Parcel parcel, std::size_t stride) {
  const StateSet& set = search_.states();
  targets_.resize(parcel.size() / stride);
  in_parts(targets_.size(), [&](Sender& sender, std::size_t first, std::size_t end) {
    for (std::size_t index = first; index < end; ++index) {
      if (index + kNotesAhead < end) set.prefetch(set.home(parcel[(index + kNotesAhead) * stride]));
      const Word* const message = &parcel[index * stride];
      const std::size_t slot = search_.slot_of(message, message[0]);
      const int watched = int(message[words_] & low_bits(kWatchedBits));
      targets_[index] = slot == StateSet::kAbsent ? size() : sender.graph_.vertex_at(slot, watched);
    }
  });
}

bool SpreadGraph::round(std::span<const Vertex> sources, const Errand& errand) {
  budget_.check();
  budget_.report([&] { return fmt::format("looking for cycles: {} visits in this pass on rank 0", expanded_); });
  expanded_ += sources.size();
  in_parts(sources.size(), [&](Sender& sender, std::size_t first, std::size_t end) {
    sender.note_words_ = errand.note_words;
    for (sender.index_ = first; sender.index_ < end; ++sender.index_) {
      if (sender.index_ + kNotesAhead < end)
        search_.states().prefetch(sender.graph_.slot_of(sources[sender.index_ + kNotesAhead]));
      sender.vertex_ = sources[sender.index_];
      sender.obliged_ = sender.graph_.list_arcs(sender.vertex_, sender.arcs_);
      errand.send(sender);
    }
  });
  std::vector<std::vector<Word>>& outboxes = senders_[0].outboxes_;
  for (auto sender = senders_.begin() + 1; sender != senders_.end(); ++sender) {
    for (std::size_t rank = 0; rank < outboxes.size(); ++rank) move_to_end(sender->outboxes_[rank], outboxes[rank]);
  }
  const Cluster::Delivery& delivery =
      cluster().exchange(std::vector<Parcel>(outboxes.begin(), outboxes.end()), sources.size());
  const std::size_t stride = words_ + 1 + errand.note_words;
  for (const Parcel parcel : delivery.parcels) {
    look_up(parcel, stride);
    for (std::size_t index = 0; index < targets_.size(); ++index) {
      const Word* const words = &parcel[index * stride + words_];
      Note note{words[0] >> kWatchedBits};
      for (std::size_t word = 0; word < errand.note_words; ++word) note.words[word] = words[1 + word];
      if (targets_[index] != size()) errand.receive(targets_[index], note);
    }
  }
  for (std::vector<Word>& outbox : outboxes) outbox.clear();
  return std::ranges::max(delivery.notes) > 0;
}

void SpreadGraph::mark(const VertexSet& vertices) {
  marked_ |= vertices;
  marks_ = marked_.count();
}

void SpreadGraph::flood(const Errand& errand) {
  std::vector<Vertex> sources;
  Vertex cursor = VertexSet::npos;  // round-robin, so that no vertex waits long
  do {
    for (sources.clear(); marks_ > 0 && sources.size() < batch_; --marks_) {
      cursor = marked_.find_next(cursor);
      if (cursor == VertexSet::npos) cursor = marked_.find_first();
      marked_.reset(cursor);
      sources.push_back(cursor);
    }
  } while (round(sources, errand));
}

std::optional<PortableVertex> SpreadGraph::nearest(std::optional<Vertex> own) {
  const std::vector<PortableVertex> all =
      gathered(cluster(), own ? std::optional(local().portable(*own)) : std::nullopt);
  return all.empty() ? std::nullopt : std::optional(std::ranges::min(all, {}, &PortableVertex::depth));
}

}  // namespace lockcheck::checker
