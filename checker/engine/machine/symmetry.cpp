#include <algorithm>
#include <lockcheck/checker/engine/machine/symmetry.hpp>

namespace lockcheck::checker {
namespace {

constexpr std::uint32_t mix(std::uint32_t value) {
  value *= 0x9E3779B1U;
  return (value ^ (value >> 15U)) * 0x85EBCA6BU;
}

}  // namespace

Symmetry::Symmetry(const SequentialMachine& machine)
    : threads_(machine.system().shape->threads()), words_(machine.words()) {
  const System& system = machine.system();
  for (int thread = 0; thread < threads_; ++thread) peers_[thread] = actor(thread);
  const auto varying = std::ranges::count_if(system.domains, [](const auto& domain) { return domain.size() > 1; });
  if (std::size_t(varying + threads_) > kMaxFields) return;
  std::vector<Swap> swaps;
  find_classes(system, swaps);
  if (is_trivial()) return;
  tabulate(machine, swaps);
  describe_facts();
}

void Symmetry::find_classes(const System& system, std::vector<Swap>& swaps) {
  for (int thread = 0; thread < threads_; ++thread) {
    const auto admits = [&](const std::vector<int>& members) {
      std::vector<Swap> proven;
      for (const int member : members) {
        auto swap = prove_swap(system, member, thread);
        if (!swap) return false;
        proven.push_back(std::move(*swap));
      }
      std::ranges::move(proven, std::back_inserter(swaps));
      return true;
    };
    const auto home = std::ranges::find_if(classes_, admits);
    (home == classes_.end() ? classes_.emplace_back() : *home).push_back(thread);
  }
  std::erase_if(classes_, [](const std::vector<int>& members) { return members.size() < 2; });
  for (const std::vector<int>& members : classes_) {
    for (const int thread : members) {
      for (const int peer : members) peers_[thread] |= actor(peer);
    }
  }
}

void Symmetry::tabulate(const SequentialMachine& machine, const std::vector<Swap>& swaps) {
  const System& system = machine.system();
  const auto add_field = [&](const Field& field, std::size_t values) {
    const auto first = Fact(facts_.size());
    if (values > 1) slots_.push_back({field, first});
    for (Word value = 0; value < values; ++value) facts_.push_back({value << field.shift, field.word});
    return first;
  };
  std::vector<Fact> of_thread(threads_);
  std::vector<Fact> of_location(system.domains.size());
  for (int thread = 0; thread < threads_; ++thread) {
    of_thread[thread] = add_field(machine.node_field(thread), system.threads[thread].size());
  }
  for (LocationId location = 0; location < LocationId(of_location.size()); ++location) {
    of_location[location] = add_field(machine.value_field(location), system.domains[location].size());
  }
  images_.resize(std::size_t{kMaxThreads} * kMaxThreads);
  for (const Swap& swap : swaps) {
    std::vector<Fact>& images = images_[swap.one * kMaxThreads + swap.other];
    // What the proof left unpaired is in no reachable state, so it may as well stay put.
    const auto add_images = [&](const std::vector<int>& paired, Fact first_image) {
      for (const int image : paired) images.push_back(image < 0 ? Fact(images.size()) : first_image + Fact(image));
    };
    for (int thread = 0; thread < threads_; ++thread) add_images(swap.nodes[thread], of_thread[swap.image_of(thread)]);
    for (std::size_t location = 0; location < of_location.size(); ++location) {
      add_images(swap.values[location], of_location[swap.locations[location]]);
    }
  }
}

/// A thread's part in a fact is the orbit of the pair under the swaps. The fact singles out the threads whose parts
/// in it are rarest.
void Symmetry::describe_facts() {
  std::vector<int> parts(facts_.size() * kMaxThreads, -1);
  std::vector<std::size_t> open;
  for (std::size_t start = 0; start < parts.size(); ++start) {
    if (parts[start] >= 0 || int(start % kMaxThreads) >= threads_) continue;
    parts[start] = int(start);
    for (open = {start}; !open.empty();) {
      const std::size_t fact = open.back() / kMaxThreads;
      const int thread = int(open.back() % kMaxThreads);
      open.pop_back();
      for (const std::vector<int>& members : classes_) {
        for (std::size_t index = 1; index < members.size(); ++index) {  // neighbours generate the group
          const int one = members[index - 1];
          const int other = members[index];
          const int moved = thread == one ? other : thread == other ? one : thread;
          const std::size_t image = std::size_t(images({one, other})[fact]) * kMaxThreads + moved;
          if (parts[image] >= 0) continue;
          parts[image] = int(start);
          open.push_back(image);
        }
      }
    }
  }
  for (std::size_t fact = 0; fact < facts_.size(); ++fact) {
    const std::span<const int> part(&parts[fact * kMaxThreads], threads_);
    std::vector<int> singled;
    for (int thread = 0; thread < threads_; ++thread) {
      if (peers_[thread] != actor(thread) && std::ranges::count(part, part[thread]) == 1) singled.push_back(thread);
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

void Symmetry::unpack(const Word* state, Fact* facts) const {
  for (const Slot& slot : slots_) *facts++ = slot.first_fact + Fact(slot.field.get(state));
}

void Symmetry::pack(const Fact* facts, Word* state) const {
  // Summing each word in a register is faster than a chain of stores to one address.
  for (std::size_t word = 0; word < words_; ++word) {
    Word bits = 0;
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      const FactInfo& info = facts_[facts[slot]];
      bits |= info.bits & (0 - Word(info.word == word));
    }
    state[word] = bits;
  }
}

Symmetry::Signatures Symmetry::sign(const Fact* facts) const {
  std::array<std::uint32_t, kMaxThreads + 1> own{};
  std::array<const FactInfo*, kMaxFields + 1> links;
  std::size_t link_count = 0;
  for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
    const FactInfo& info = facts_[facts[slot]];
    own[info.first] += info.first_part;
    own[info.second] += info.second_part;
    links[link_count] = &info;
    link_count += info.second != kMaxThreads ? 1 : 0;
  }
  Signatures signatures;
  std::copy_n(own.begin(), kMaxThreads, signatures.begin());
  // Each round sees one link further, and a queue is told apart from both its ends.
  for (int round = 0; link_count > 0 && round < (threads_ - 1) / 2; ++round) {
    Signatures refined = signatures;
    for (const FactInfo* link : std::span(links.data(), link_count)) {
      refined[link->first] += mix(signatures[link->second] ^ link->first_part);
      refined[link->second] += mix(signatures[link->first] ^ link->second_part);
    }
    signatures = refined;
  }
  return signatures;
}

Permutation Symmetry::canonicalise(Word* state, std::vector<Exchange>* done) const {
  std::array<Fact, kMaxFields> facts;
  unpack(state, facts.data());
  const Signatures signatures = sign(facts.data());
  // The rank of each thread among its peers, without a branch that depends on the signatures.
  std::array<int, kMaxThreads> goal{};
  Permutation renaming;
  for (const std::vector<int>& members : classes_) {
    for (const int thread : members) {
      const std::uint64_t key = (std::uint64_t{signatures[thread]} << 4U) | unsigned(thread);
      std::size_t rank = 0;
      for (const int peer : members) rank += ((std::uint64_t{signatures[peer]} << 4U) | unsigned(peer)) < key ? 1 : 0;
      goal[thread] = members[rank];
      renaming.set(thread, members[rank]);
    }
  }
  if (renaming == Permutation{}) return renaming;
  for (const std::vector<int>& members : classes_) {
    for (const int place : members) {
      while (goal[place] != place) {
        const Exchange exchange{place, goal[place]};  // the places before this one are settled, so it is the lower
        const Fact* const image = images(exchange).data();
        for (std::size_t slot = 0; slot < slots_.size(); ++slot) facts[slot] = image[facts[slot]];
        std::swap(goal[exchange.first], goal[exchange.second]);
        if (done != nullptr) done->push_back(exchange);
      }
    }
  }
  pack(facts.data(), state);
  return renaming;
}

void Symmetry::apply(Exchange exchange, Word* state) const {
  std::array<Fact, kMaxFields> facts{};
  unpack(state, facts.data());
  for (std::size_t slot = 0; slot < slots_.size(); ++slot) facts[slot] = images(exchange)[facts[slot]];
  pack(facts.data(), state);
}

}  // namespace lockcheck::checker
