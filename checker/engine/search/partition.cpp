#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/engine/search/tasks.hpp>
#include <numeric>
#include <utility>

namespace lockcheck::checker {
namespace {

/// Large, so that most copies of a state arrive while its line is still in the cache.
constexpr std::size_t kBatchWords = std::size_t{1} << 18U;
/// A batch's successors take at most the memory limit divided by this.
constexpr std::size_t kLimitPerBatch = 16;
/// A successor for another rank is held when it is sent, when it arrives, and when it is sorted.
constexpr std::size_t kCopiesInTransit = 3;
/// Few enough states that their successors stay in the first-level cache.
constexpr std::size_t kChunkStates = 256;
constexpr std::size_t kWordsAhead = 16;
/// Below this, waking the other workers costs more than they save.
constexpr std::size_t kParallelStates = 512;

/// Each thread has about one successor, and the vectors that take those may be twice as large as they need be.
std::size_t bytes_per_batch_word(const Machine& machine) { return 2 * sizeof(Word) * machine.system().threads.size(); }

template <class KeyOf, class OutboxOf>
[[gnu::always_inline]] inline void sort_into(std::span<std::vector<Word>> outboxes, std::span<const Word> states,
                                             std::size_t words, KeyOf key_of, OutboxOf outbox_of) {
  for (const Word* state = states.data(); state != states.data() + states.size(); state += words) {
    const Word key = key_of(state);
    std::vector<Word>& outbox = outboxes[outbox_of(key)];
    outbox.push_back(key);
    for (std::size_t word = 1; word < words; ++word) outbox.push_back(state[word]);
    __builtin_prefetch(outbox.data() + outbox.size() + kWordsAhead,
                       1);  // the hardware cannot prefetch for this many outboxes
  }
}

}  // namespace

Partition::Partition(const Machine& machine, const Budget& budget, Workers& workers, Inspector inspector,
                     Placement placement)
    : machine_(machine),
      budget_(budget),
      workers_(workers),
      inspector_(std::move(inspector)),
      cluster_(placement.cluster != nullptr ? *placement.cluster : alone_),
      number_(placement.number),
      ranks_(cluster_.ranks()),
      words_(machine.words()),
      set_(words_, budget),
      lanes_(workers.count()),
      discoveries_(machine),
      sizes_(ranks_) {
  for (Lane& lane : lanes_) lane.outboxes.resize(StateSet::kShards + ranks_);
  const State initial = machine.initial();
  if (owner_of(set_.key_of(initial.data())) == std::size_t(cluster_.rank())) post(initial, lanes_[0]);
  insert(team_for(1), 0);
  open_level();
}

std::size_t Partition::batch_words() const {
  std::size_t words = budget_.max_memory() / kLimitPerBatch / bytes_per_batch_word(machine_);
  words = cluster_.is_spread() ? std::min(words / kCopiesInTransit, kBatchWords / 2 * batch_factor())
                               : std::min(words, kBatchWords);
  if (inspector_.scope == Inspector::all_states) words /= ranks_;  // every rank's batch goes to the leader
  return std::max(words / words_, 2 * kParallelStates) * words_;
}

Level Partition::expand() {
  const auto work = [&] {
    std::span<const Word> left = frontier_;
    for (bool has_more = true; has_more;) {
      const std::span<const Word> batch = left.first(std::min(batch_words(), left.size()));
      left = left.subspan(batch.size());
      budget_.check(batch.size() * bytes_per_batch_word(machine_));
      budget_.report([&] { return progress(); });
      has_more = process(batch, !left.empty());
    }
    Level level = report();
    open_level();
    is_exhausted_ = level.fresh == 0;
    if (is_exhausted_) release_buffers();
    return level;
  };
  return lead(cluster_, work, Task::expand, number_);
}

Level Partition::report() {
  const auto work = [&] {
    level_.fresh = next_.size() / words_;
    level_.discovering = discoveries_.take_states();
    Level all;
    for (Level& part : gathered(cluster_, std::optional(std::exchange(level_, {})))) {
      all.fresh += part.fresh;
      all.transitions += part.transitions;
      std::ranges::move(part.sightings, std::back_inserter(all.sightings));
      std::ranges::move(part.discovering, std::back_inserter(all.discovering));
    }
    return all;
  };
  return lead(cluster_, work, Task::report, number_);
}

std::string Partition::progress() const {
  const std::size_t states = cluster_.is_spread() ? std::reduce(sizes_.begin(), sizes_.end()) : set_.size();
  const std::chrono::duration<double> took = Budget::Clock::now() - start_;
  std::string line = fmt::format("searching: {} states, depth {}, {:.0f} a second", states, depth_,
                                 double(states - std::min(loaded_, states)) / took.count());
  return cluster_.is_spread()
             ? line + fmt::format(", {:.1f}% on the fullest of {} ranks", 100 * fullest_share(), ranks_)
             : line;
}

double Partition::fullest_share() const {
  return double(std::ranges::max(sizes_)) / double(std::max<std::size_t>(std::reduce(sizes_.begin(), sizes_.end()), 1));
}

void Partition::open_level() {
  depth_ = int(level_sizes_.size());
  frontier_.swap(next_);
  next_.clear();
  level_sizes_.push_back(frontier_.size() / words_);
  if (depth_ >= StateSet::kDeep) deep_levels_.push_back(frontier_);
}

void Partition::release_buffers() {
  frontier_ = std::vector<Word>();
  next_ = std::vector<Word>();
  lanes_ = std::vector<Lane>();
}

std::span<Partition::Lane> Partition::team_for(std::size_t states) {
  return std::span(lanes_).first(states >= kParallelStates ? lanes_.size() : 1);
}

void Partition::together(std::span<Lane> team, const std::function<void(std::size_t)>& job) {
  team.size() == 1 ? job(0) : workers_.run(job);
}

bool Partition::process(std::span<const Word> batch, bool has_more) {
  const std::size_t states = batch.size() / words_;
  const std::span<Lane> team = team_for(states);
  findings_.resize(states);
  together(team, [&](std::size_t worker) {
    const std::size_t first = states * worker / team.size();
    const std::size_t count = states * (worker + 1) / team.size() - first;
    expand_part(batch.subspan(first * words_, count * words_), findings_.data() + first, team[worker]);
  });
  for (Lane& lane : team) level_.transitions += std::exchange(lane.transitions, 0);
  if (inspector_.scope != Inspector::nothing) inspect(batch);
  for (std::size_t index = 0; index < states; ++index) {
    if ((findings_[index] & (~seen_ | finding::kDiscovery)) != 0) record(&batch[index * words_], findings_[index]);
  }
  if (cluster_.is_spread()) has_more = swap_with_other_ranks(team, has_more);
  insert(team, depth_ + 1);
  return has_more;
}

void Partition::expand_part(std::span<const Word> states, Findings* findings, Lane& lane) const {
  for (std::size_t at = 0; at < states.size(); at += kChunkStates * words_) {
    lane.successors.clear();
    const auto chunk = states.subspan(at, std::min(kChunkStates * words_, states.size() - at));
    lane.transitions += machine_.advance(chunk, lane.successors, findings + at / words_);
    post(lane.successors, lane);
  }
}

void Partition::post(std::span<const Word> states, Lane& lane) const {
  const auto key_of = [&](const Word* state) { return set_.key_of(state); };
  if (ranks_ == 1) return sort_into(lane.outboxes, states, words_, key_of, StateSet::shard_of);
  sort_into(lane.outboxes, states, words_, key_of, [&, own = std::size_t(cluster_.rank())](Word key) {
    const std::size_t owner = owner_of(key);
    const std::size_t if_own = 0 - std::size_t(owner == own);  // a branch would be unpredictable
    return (StateSet::shard_of(key) & if_own) | ((StateSet::kShards + owner) & ~if_own);
  });
}

bool Partition::swap_with_other_ranks(std::span<Lane> team, bool has_more) {
  std::vector<Parcel> parcels;
  for (std::size_t outbox = StateSet::kShards; outbox < StateSet::kShards + ranks_; ++outbox) {
    std::vector<Word>& all = team[0].outboxes[outbox];
    for (Lane& lane : team.subspan(1)) move_to_end(lane.outboxes[outbox], all);
    parcels.emplace_back(all);
  }
  const Cluster::Delivery& delivery = cluster_.exchange(parcels, set_.size() * 2 + (has_more ? 1 : 0));
  for (std::size_t rank = 0; rank < ranks_; ++rank) {
    team[0].outboxes[StateSet::kShards + rank].clear();
    sizes_[rank] = delivery.notes[rank] / 2;
    has_more = has_more || delivery.notes[rank] % 2 != 0;
  }
  // All ranks grow their tables together. Otherwise they would wait for each one in turn.
  set_.expect(std::ranges::max(sizes_), team.size() == 1 ? nullptr : &workers_);
  together(team, [&](std::size_t worker) {
    for (const Parcel parcel : delivery.parcels) {
      const std::size_t first = parcel.size() / words_ * worker / team.size() * words_;
      const std::size_t end = parcel.size() / words_ * (worker + 1) / team.size() * words_;
      sort_into(
          team[worker].outboxes, parcel.subspan(first, end - first), words_, [](const Word* keyed) { return *keyed; },
          StateSet::shard_of);
    }
  });
  return has_more;
}

void Partition::insert(std::span<Lane> team, int depth) {
  std::size_t most = 0;
  for (std::size_t shard = 0; shard < StateSet::kShards; ++shard) {
    std::size_t incoming = 0;
    for (const Lane& lane : team) incoming += lane.outboxes[shard].size();
    most = std::max(most, incoming);
  }
  set_.reserve(most / words_, team.size() == 1 ? nullptr : &workers_);
  together(team, [&](std::size_t worker) {
    std::vector<Word>& fresh = team[worker].fresh;
    fresh.clear();
    const std::size_t end = StateSet::kShards * (worker + 1) / team.size();
    for (std::size_t shard = StateSet::kShards * worker / team.size(); shard < end; ++shard) {
      for (Lane& sender : team) {
        if (!sender.outboxes[shard].empty()) set_.insert(shard, sender.outboxes[shard], depth, fresh);
        sender.outboxes[shard].clear();
      }
    }
  });
  for (const Lane& lane : team) {
    if (next_.size() + lane.fresh.size() > next_.capacity() && depth > 0) budget_.check(next_.size() * sizeof(Word));
    next_.insert(next_.end(), lane.fresh.begin(), lane.fresh.end());
  }
}

void Partition::inspect(std::span<const Word> batch) {
  std::vector<Word> for_leader;  // each state follows its findings
  for (std::size_t index = 0; index < findings_.size(); ++index) {
    if (inspector_.scope == Inspector::final_states && (findings_[index] & finding::kAllFinished) == 0) continue;
    for_leader.push_back(findings_[index]);
    for_leader.insert(for_leader.end(), &batch[index * words_], &batch[index * words_] + words_);
  }
  std::vector<Parcel> parcels(ranks_);
  parcels[0] = for_leader;
  for (const Parcel parcel : cluster_.exchange(parcels).parcels) {
    for (std::size_t at = 0; at < parcel.size(); at += words_ + 1)
      record(&parcel[at + 1], inspector_.judge(&parcel[at + 1], parcel[at]));
  }
}

void Partition::record(const Word* state, Findings found) {
  if ((found & ~seen_) != 0) level_.sightings.emplace_back(found, State(state, state + words_));
  if ((found & finding::kDiscovery) != 0) discoveries_.note({state, words_});
  seen_ |= found;
}

}  // namespace lockcheck::checker
