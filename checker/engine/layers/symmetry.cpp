#include <algorithm>
#include <lockcheck/checker/engine/layers/symmetry.hpp>
#include <map>
#include <numeric>
#include <utility>

namespace lockcheck::checker {
namespace {

constexpr std::uint32_t mix(std::uint32_t value) {
  value *= 0x9E3779B1U;
  return (value ^ (value >> 15U)) * 0x85EBCA6BU;
}

}  // namespace

Symmetry::Symmetry(const Machine& machine, const Anchor* anchor)
    : threads_(machine.system().shape->threads()), words_(machine.words()) {
  const System& system = machine.system();
  for (int thread = 0; thread < threads_; ++thread) peers_[thread] = thread_bit(thread);
  const auto varying = std::ranges::count_if(system.domains, [](const auto& domain) { return domain.size() > 1; });
  if (std::size_t(varying + threads_) > threshold::kMostSymmetricFields) return;
  const std::vector<StateMap> maps = find_classes(machine, anchor);
  if (is_trivial()) return;
  tabulate(maps);
  describe_facts();
  if (anchor != nullptr) find_uncovered(maps);
}

std::vector<StateMap> Symmetry::find_classes(const Machine& machine, const Anchor* anchor) {
  std::vector<StateMap> maps;
  for (int thread = 0; thread < threads_; ++thread) {
    const auto admits = [&](const std::vector<int>& members) {
      const std::size_t before = swaps_.size();
      for (const int member : members) {
        auto swap = prove_swap(machine.system(), member, thread, anchor);
        StateMap map = swap ? machine.map_of(*swap) : StateMap{};
        if (!swap || !map.is_whole || map.coded.size() + map.bits.size() > threshold::kMostSymmetricFacts) break;
        swaps_.push_back(std::move(*swap));
        maps.push_back(std::move(map));
      }
      const bool is_peer = swaps_.size() == before + members.size();
      swaps_.resize(is_peer ? swaps_.size() : before);
      maps.resize(swaps_.size());
      return is_peer;
    };
    const auto home = std::ranges::find_if(classes_, admits);
    (home == classes_.end() ? classes_.emplace_back() : *home).push_back(thread);
  }
  std::erase_if(classes_, [](const std::vector<int>& members) { return members.size() < 2; });
  for (const std::vector<int>& members : classes_) {
    for (const int thread : members) {
      for (const int peer : members) peers_[thread] |= thread_bit(peer);
    }
  }
  return maps;
}

void Symmetry::tabulate(const std::vector<StateMap>& maps) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, Fact> first_facts;  // by word and shift
  for (const StateMap::Coded& coded : maps[0].coded) {
    const Field& field = coded.from;
    slots_.push_back({field, first_facts[{field.word, field.shift}] = Fact(facts_.size())});
    for (Word value = 0; value < coded.values.size(); ++value) facts_.push_back({value << field.shift, field.word});
  }
  first_bit_ = Fact(facts_.size());
  is_sparse_ = !maps[0].bits.empty() || slots_.size() > threshold::kMostDenseFields;
  moving_bits_.resize(maps[0].bits.empty() ? 0 : words_);
  for (const auto& bit : maps[0].bits) moving_bits_[bit.first / kWordBits] |= Word{1} << (bit.first % kWordBits);
  for (std::uint32_t bit = 0; bit < moving_bits_.size() * kWordBits; ++bit)
    facts_.push_back({Word{1} << (bit % kWordBits), bit / kWordBits});

  images_.resize(std::size_t(threads_) * threads_);
  for (std::size_t index = 0; index < maps.size(); ++index) {
    std::vector<Fact>& images = images_[swaps_[index].one * threads_ + swaps_[index].other];
    // A fact that the proof left unpaired occurs in no reachable state, so it maps to itself.
    images.resize(facts_.size());
    std::iota(images.begin(), images.end(), 0);
    for (const StateMap::Coded& coded : maps[index].coded) {
      const Fact from = first_facts.at({coded.from.word, coded.from.shift});
      const Fact to = first_facts.at({coded.to.word, coded.to.shift});
      for (Fact value = 0; value < coded.values.size(); ++value) {
        if (coded.values[value] >= 0) images[from + value] = to + Fact(coded.values[value]);
      }
    }
    for (const auto& [bit, image] : maps[index].bits) images[first_bit_ + bit] = first_bit_ + image;
  }
}

/// A fact is covered if every swap pairs it, and with a fact that is covered too.
void Symmetry::find_uncovered(const std::vector<StateMap>& maps) {
  is_uncovered_.resize(facts_.size());
  for (const StateMap& map : maps) {
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      for (Fact value = 0; value < map.coded[slot].values.size(); ++value) {
        if (map.coded[slot].values[value] < 0) is_uncovered_[slots_[slot].first_fact + value] = true;
      }
    }
  }
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (const Swap& swap : swaps_) {
      for (Fact fact = 0; fact < facts_.size(); ++fact) {
        if (is_uncovered_[fact] || !is_uncovered_[images({swap.one, swap.other})[fact]]) continue;
        is_uncovered_[fact] = has_grown = true;
      }
    }
  }
}

/// A thread's part in a fact is the orbit of the pair (fact, thread) under the swaps. The fact singles out up to two
/// threads whose parts in it are unique.
void Symmetry::describe_facts() {
  std::vector<int> parts(facts_.size() * threads_, -1);
  std::vector<std::size_t> open;
  for (std::size_t start = 0; start < parts.size(); ++start) {
    if (parts[start] >= 0) continue;
    parts[start] = int(start);
    for (open = {start}; !open.empty();) {
      const std::size_t fact = open.back() / threads_;
      const int thread = int(open.back() % threads_);
      open.pop_back();
      for (const std::vector<int>& members : classes_) {
        for (std::size_t index = 1; index < members.size(); ++index) {  // neighbours generate the group
          const int one = members[index - 1];
          const int other = members[index];
          const int moved = thread == one ? other : thread == other ? one : thread;
          const std::size_t image = std::size_t(images({one, other})[fact]) * threads_ + moved;
          if (parts[image] >= 0) continue;
          parts[image] = int(start);
          open.push_back(image);
        }
      }
    }
  }
  for (std::size_t fact = 0; fact < facts_.size(); ++fact) {
    const std::span<const int> part(&parts[fact * threads_], threads_);
    std::vector<int> singled;
    for (int thread = 0; thread < threads_; ++thread) {
      if (peers_[thread] != thread_bit(thread) && std::ranges::count(part, part[thread]) == 1)
        singled.push_back(thread);
    }
    std::ranges::sort(singled, {}, [&](int thread) { return part[thread]; });
    FactInfo& info = facts_[fact];
    if (singled.empty()) continue;
    info.first = std::uint8_t(singled[0]);
    info.first_part = mix(std::uint32_t(part[singled[0]]) + 1);
    if (singled.size() < 2) continue;
    info.second = std::uint8_t(singled[1]);
    info.second_part = mix(std::uint32_t(part[singled[1]]) + 1);
  }
}

/// A sparse state omits the fields that hold 0. That is safe if the swaps fix the initial state, since they then map 0
/// to 0.
std::span<Symmetry::Fact> Symmetry::unpack(const Word* state, Fact* facts) const {
  Fact* end = facts;
  if (!is_sparse_) {
    for (const Slot& slot : slots_) *end++ = slot.first_fact + Fact(slot.field.get(state));
    return {facts, end};
  }
  const bool is_anchored = !is_uncovered_.empty();
  for (const Slot& slot : slots_) {
    const auto value = Fact(slot.field.get(state));
    *end = slot.first_fact + value;
    end += value != 0 || is_anchored ? 1 : 0;
  }
  for (Fact word = 0; word < moving_bits_.size(); ++word) {
    for (Word rest = state[word] & moving_bits_[word]; rest != 0; rest &= rest - 1)
      *end++ = first_bit_ + word * kWordBits + Fact(std::countr_zero(rest));
  }
  return {facts, end};
}

void Symmetry::pack(std::span<const Fact> facts, Word* state) const {
  if (is_sparse_) {
    std::fill_n(state, words_, 0);
    for (const Fact fact : facts) state[facts_[fact].word] |= facts_[fact].bits;
    return;
  }
  // Summing each word in a register is faster than a chain of stores to one address.
  for (std::size_t word = 0; word < words_; ++word) {
    Word bits = 0;
    for (const Fact fact : facts) bits |= facts_[fact].bits & (0 - Word(facts_[fact].word == word));
    state[word] = bits;
  }
}

Symmetry::Signatures Symmetry::sign(std::span<const Fact> facts) const {
  Signatures signatures;
  std::fill_n(signatures.begin(), threads_, 0);
  signatures[kMostThreads] = 0;
  std::array<const FactInfo*, threshold::kMostSymmetricFacts + 1> links;
  std::size_t link_count = 0;
  for (const Fact fact : facts) {
    const FactInfo& info = facts_[fact];
    signatures[info.first] += info.first_part;
    signatures[info.second] += info.second_part;
    links[link_count] = &info;
    link_count += info.second != kMostThreads ? 1 : 0;
  }
  // Each round follows one more link. A queue is refined from both ends, so half its length is enough.
  for (int round = 0; link_count > 0 && round < (threads_ - 1) / 2; ++round) {
    Signatures before;
    for (int thread = 0; thread < threads_; ++thread) before[thread] = signatures[thread];
    for (const FactInfo* link : std::span(links.data(), link_count)) {
      signatures[link->first] += mix(before[link->second] ^ link->first_part);
      signatures[link->second] += mix(before[link->first] ^ link->second_part);
    }
  }
  return signatures;
}

Permutation Symmetry::canonicalise(Word* state, std::vector<Exchange>* done) const {
  std::array<Fact, threshold::kMostSymmetricFacts> room;
  const std::span<Fact> facts = unpack(state, room.data());
  if (!is_uncovered_.empty() && std::ranges::any_of(facts, [&](Fact fact) { return is_uncovered_[fact]; })) return {};
  const Signatures signatures = sign(facts);
  // The rank of each thread among its peers, without a branch that depends on the signatures.
  std::array<int, kMostThreads> goal;
  Permutation renaming;
  for (const std::vector<int>& members : classes_) {
    for (const int thread : members) {
      const std::uint64_t key = (std::uint64_t{signatures[thread]} << 8U) | unsigned(thread);
      std::size_t rank = 0;
      for (const int peer : members) rank += ((std::uint64_t{signatures[peer]} << 8U) | unsigned(peer)) < key ? 1 : 0;
      goal[thread] = members[rank];
      renaming.set(thread, members[rank]);
    }
  }
  if (renaming.is_identity()) return renaming;
  for (const std::vector<int>& members : classes_) {
    for (const int place : members) {
      while (goal[place] != place) {
        const Exchange exchange{place, goal[place]};  // the places before this one are settled, so it is the lower
        const Fact* const image = images(exchange).data();
        for (Fact& fact : facts) fact = image[fact];
        std::swap(goal[exchange.first], goal[exchange.second]);
        if (done != nullptr) done->push_back(exchange);
      }
    }
  }
  pack(facts, state);
  return renaming;
}

void Symmetry::apply(Exchange exchange, Word* state) const {
  std::array<Fact, threshold::kMostSymmetricFacts> room;
  const std::span<Fact> facts = unpack(state, room.data());
  for (Fact& fact : facts) fact = images(exchange)[fact];
  pack(facts, state);
}

}  // namespace lockcheck::checker
