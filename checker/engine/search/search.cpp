#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/engine/search/search.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

/// Large, so that most copies of a state arrive while its line is still in the cache.
constexpr std::size_t kBatchWords = std::size_t{1} << 18U;
/// But its successors take no more than this share of the memory limit.
constexpr std::size_t kLimitPerBatch = 16;
/// Few enough states that their successors stay in the first-level cache.
constexpr std::size_t kChunkStates = 256;
/// Below this, waking the other workers costs more than they save.
constexpr std::size_t kParallelStates = 512;
constexpr std::size_t kMaxDiscoveries = 4096;

std::vector<int> numbers_of(const Machine& machine, const Word* state) {
  std::vector<int> numbers;
  const System& system = machine.system();
  numbers.reserve(system.threads.size() + system.domains.size());
  for (int thread = 0; thread < int(system.threads.size()); ++thread)
    numbers.push_back(machine.node(state, thread).raw);
  for (LocationId location = 0; location < LocationId(system.domains.size()); ++location)
    numbers.push_back(machine.drained_value_id(state, location));
  return numbers;
}

}  // namespace

Search::Search(const Machine& machine, const Budget& budget, Workers& workers, Inspector inspector)
    : machine_(machine),
      budget_(budget),
      workers_(workers),
      inspector_(std::move(inspector)),
      words_(machine.words()),
      set_(words_, budget),
      lanes_(workers.count()) {
  State keyed = machine.initial();
  keyed[0] = set_.key_of(keyed.data());
  set_.insert(StateSet::shard_of(keyed[0]), keyed, 0, next_);
  open_level();
}

void Search::run(const std::function<bool()>& enough) {
  // Each thread has about one successor, and the vectors that take those may be twice as large as they need be.
  const std::size_t bytes_per_word = 2 * sizeof(Word) * machine_.system().threads.size();
  const std::size_t most_words = std::min(kBatchWords, budget_.max_memory() / kLimitPerBatch / bytes_per_word);
  const std::size_t batch_words = std::max(most_words / words_, 2 * kParallelStates) * words_;
  while (!frontier_.empty()) {
    budget_.check(std::min(batch_words, frontier_.size() - done_) * bytes_per_word);
    budget_.report([&] { return fmt::format("searching: {} states, depth {}", set_.size(), depth_); });
    const auto batch = std::span(frontier_).subspan(done_, std::min(batch_words, frontier_.size() - done_));
    process(batch);
    done_ += batch.size();
    if (done_ == frontier_.size()) open_level();
    if (enough()) return;
  }
}

void Search::open_level() {
  depth_ = int(level_sizes_.size());
  frontier_.swap(next_);
  next_.clear();
  done_ = 0;
  level_sizes_.push_back(frontier_.size() / words_);
  if (depth_ >= StateSet::kDeep) deep_levels_.push_back(frontier_);
  if (!frontier_.empty()) return;
  frontier_ = std::vector<Word>();
  next_ = std::vector<Word>();
  lanes_ = std::vector<Lane>();
}

void Search::expand(std::span<const Word> states, Findings* findings, Lane& lane) const {
  for (auto& outbox : lane.outboxes) outbox.clear();
  for (std::size_t at = 0; at < states.size(); at += kChunkStates * words_) {
    lane.successors.clear();
    const auto chunk = states.subspan(at, std::min(kChunkStates * words_, states.size() - at));
    lane.transitions += machine_.advance(chunk, lane.successors, findings + at / words_);
    const Word* const end = lane.successors.data() + lane.successors.size();
    for (const Word* state = lane.successors.data(); state != end; state += words_) {
      const Word key = set_.key_of(state);
      std::vector<Word>& outbox = lane.outboxes[StateSet::shard_of(key)];
      outbox.push_back(key);
      for (std::size_t word = 1; word < words_; ++word) outbox.push_back(state[word]);
    }
  }
}

void Search::process(std::span<const Word> batch) {
  const std::size_t states = batch.size() / words_;
  const std::size_t team = states >= kParallelStates ? lanes_.size() : 1;
  const auto together = [&](const std::function<void(int)>& job) { team == 1 ? job(0) : workers_.run(job); };
  const std::span<Lane> lanes(lanes_.data(), team);

  findings_.resize(states);
  together([&](std::size_t worker) {
    const std::size_t first = states * worker / team;
    const std::size_t count = states * (worker + 1) / team - first;
    expand(batch.subspan(first * words_, count * words_), findings_.data() + first, lanes[worker]);
  });
  record(batch);

  std::size_t most = 0;
  for (std::size_t shard = 0; shard < StateSet::kShards; ++shard) {
    std::size_t incoming = 0;
    for (const Lane& lane : lanes) incoming += lane.outboxes[shard].size();
    most = std::max(most, incoming);
  }
  set_.reserve(most / words_, team == 1 ? nullptr : &workers_);

  together([&](std::size_t worker) {
    std::vector<Word>& fresh = lanes[worker].fresh;
    fresh.clear();
    const std::size_t end = StateSet::kShards * (worker + 1) / team;
    for (std::size_t shard = StateSet::kShards * worker / team; shard < end; ++shard) {
      for (const Lane& sender : lanes) {
        if (!sender.outboxes[shard].empty()) set_.insert(shard, sender.outboxes[shard], depth_ + 1, fresh);
      }
    }
  });
  for (Lane& lane : lanes) {
    if (next_.size() + lane.fresh.size() > next_.capacity()) budget_.check(next_.size() * sizeof(Word));
    next_.insert(next_.end(), lane.fresh.begin(), lane.fresh.end());
    transitions_ += std::exchange(lane.transitions, 0);
  }
}

void Search::record(std::span<const Word> batch) {
  Successors out;
  for (std::size_t index = 0; index < findings_.size(); ++index) {
    const Word* const state = &batch[index * words_];
    const Findings found = findings_[index] | (inspector_ ? inspector_(state, findings_[index]) : 0);
    if ((found & (~seen_ | finding::kDiscovery)) == 0) continue;
    for (Findings fresh = found & ~seen_; fresh != 0; fresh &= fresh - 1) {
      sightings_[std::countr_zero(fresh)] = Sighting{State(state, state + words_), depth_};
    }
    seen_ |= found;
    if ((found & finding::kDiscovery) == 0 || discoveries_.size() >= kMaxDiscoveries) continue;
    machine_.expand(state, out);
    for (Discovery& discovery : out.discoveries) {
      if (machine_.system().is_sparse && !discoveries_.contains(discovery))
        discovery.state = numbers_of(machine_, state);
      discoveries_.insert(std::move(discovery));
    }
  }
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

}  // namespace lockcheck::checker
