#include <lockcheck/checker/engine/liveness/arc_table.hpp>
#include <unordered_map>

namespace lockcheck::checker {

/// Numbers the distinct labels and renamings that one worker meets. Numbered separately, both tables fit in the cache.
class ArcTable::Labeller {
 public:
  explicit Labeller(Legend& legend) : legend_(legend) {}

  [[nodiscard]] const Legend& legend() const { return legend_; }

  Entry entry_for(std::uint32_t target, const Move& move) {
    const auto& [actors, lags_on] = std::tie(move.actors.bits, move.lags_on.bits);
    const Key key{actors[0],
                  actors[1],
                  actors[2],
                  lags_on[0],
                  lags_on[1],
                  lags_on[2],
                  Word(move.events.bits()) << 8U | move.turn.thread};
    const auto [label, is_new] = labels_.try_emplace(key, std::uint32_t(labels_.size()));
    if (is_new)
      legend_.labels.push_back({.turn = {.thread = move.turn.thread},
                                .events = move.events,
                                .actors = move.actors,
                                .lags_on = move.lags_on});
    const auto [renaming, is_unknown] = renamings_.try_emplace(move.renaming.words(), std::uint32_t(renamings_.size()));
    if (is_unknown) legend_.renamings.push_back(move.renaming);
    return {target, label->second, renaming->second};
  }

 private:
  using Key = std::array<Word, 7>;

  /// Most words are 0, so they are combined into one before the multiplication.
  struct Hash {
    std::size_t operator()(std::span<const Word> words) const {
      Word mixed = 0;
      for (const Word word : words) mixed = std::rotl(mixed, 9) ^ word;
      return std::size_t(mixed * 0x9E3779B97F4A7C15U >> 16U);
    }
  };

  Legend& legend_;
  std::unordered_map<Key, std::uint32_t, Hash> labels_;
  std::unordered_map<Permutation::Words, std::uint32_t, Hash> renamings_;
};

bool ArcTable::is_affordable(const Search& search, const Budget& budget) {
  const StateSet& set = search.states();
  const std::size_t per_slot = sizeof(std::uint32_t) + search.machine().system().threads.size() * sizeof(ThreadLabel);
  // A paused search has counted the transitions of only about half its states.
  const std::size_t entries = set.size() + search.transitions() * (search.is_complete() ? 1 : 2);
  return set.slots() < kUnreached && budget.has_room_for(2 * (set.slots() * per_slot + entries * sizeof(Entry)));
}

ArcTable::ArcTable(const Search& search, const StallFilter* filter, const Budget& budget, Workers& workers)
    : threads_(search.machine().system().threads.size()),
      legends_(workers.count()),
      blocks_((search.states().slots() + kBlockSlots - 1) / kBlockSlots),
      starts_(search.states().slots()),
      thread_labels_(starts_.size() * threads_) {
  std::atomic<std::size_t> next{0};
  workers.run([&](int worker) {
    Labeller labeller(legends_[worker]);
    for (std::size_t block = next++; block < blocks_.size(); block = next++) {
      budget.check();
      budget.report([&] { return "listing steps: " + std::to_string(block * 100 / blocks_.size()) + "%"; });
      fill(block, search, filter, labeller);
    }
  });
}

void ArcTable::fill(std::size_t block, const Search& search, const StallFilter* filter, Labeller& labeller) {
  const Machine& machine = search.machine();
  const StateSet& set = search.states();
  State state(machine.words());
  Successors out;
  std::vector<Word> keys;
  std::vector<Entry> entries;
  for (std::size_t slot = block * kBlockSlots; slot < std::min((block + 1) * kBlockSlots, set.slots()); ++slot) {
    if (!set.is_used(slot)) continue;
    set.read(slot, state.data());
    for (int thread = 0; thread < int(threads_); ++thread) {
      ThreadLabel& label = thread_labels_[slot * threads_ + thread] =
          ThreadLabel::of(machine.node(state.data(), thread));
      label.may_stall = filter == nullptr || filter->may_stall(state.data(), thread);
    }
    machine.expand(state.data(), out);
    keys.clear();
    for (std::size_t at = 0; at < out.states.size(); at += state.size())
      set.prefetch(set.home(keys.emplace_back(set.key_of(&out.states[at]))));
    starts_[slot] = std::uint32_t(entries.size());
    entries.push_back(
        labeller.entry_for(std::uint32_t(keys.size()), {.turn = {}, .events = {}, .actors = out.obliged}));
    for (std::size_t index = 0; index < keys.size(); ++index) {
      const std::size_t target = search.slot_of(&out.states[index * state.size()], keys[index]);
      entries.push_back(
          labeller.entry_for(target == StateSet::kAbsent ? kUnreached : std::uint32_t(target), out.moves[index]));
    }
  }
  blocks_[block] = {{entries.begin(), entries.end()}, &labeller.legend()};
}

}  // namespace lockcheck::checker
