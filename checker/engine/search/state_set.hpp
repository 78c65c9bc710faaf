// An exact set of packed states.
//
// A state's first word is scrambled, reversibly, with the rest; call the result its key. The key's top byte picks one
// of 256 shards, so that byte need not be stored, and its place holds the state's depth instead. That is all the
// record there is of the search's levels. Each shard is an open-addressed table that one worker fills at a time,
// without locks. The shards lie side by side in one reservation and grow in place, the last first, so growing never
// needs the old and the new table at once.
#pragma once

#include <array>
#include <lockcheck/checker/engine/machine/layout.hpp>
#include <lockcheck/checker/support/pages.hpp>
#include <lockcheck/checker/support/workers.hpp>
#include <span>

namespace lockcheck::checker {

class StateSet {
 public:
  static constexpr std::size_t kShards = 256;
  /// Depths from here on are all stored as this one.
  static constexpr int kDeep = 254;

  static constexpr std::size_t kAbsent = SIZE_MAX;

  /// Tests may turn `vector_probes` off. Vector probes are used only where the processor has them.
  StateSet(std::size_t words, const Budget& budget, bool vector_probes = true);

  [[nodiscard]] Word key_of(const Word* state) const { return scramble(state[0] ^ digest_of_rest(state)); }
  static std::size_t shard_of(Word key) { return key >> kShardShift; }

  /// Makes sure that any shard can take `incoming` more states.
  void reserve(std::size_t incoming, Workers* workers);

  /// Makes room for this many states in all, as evenly spread as a hash leaves them.
  void expect(std::size_t states, Workers* workers);

  /// `keyed` holds states of one shard, each with its key in place of its first word. Appends those that are new
  /// to `fresh`, as states.
  void insert(std::size_t shard, std::span<const Word> keyed, int depth, std::vector<Word>& fresh);

  // While the set does not grow, a state's slot serves as its number.

  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::size_t slots() const { return kShards * shard_slots_; }
  [[nodiscard]] bool is_used(std::size_t slot) const { return table_[slot * words_] != 0; }
  [[nodiscard]] int depth(std::size_t slot) const { return int(table_[slot * words_] & kTagMask) - 1; }
  void read(std::size_t slot, Word* state) const;

  /// Where the search for this key starts. The state is there or soon after.
  [[nodiscard]] std::size_t home(Word key) const { return shard_of(key) * shard_slots_ + offset_of(key << kTagBits); }
  void prefetch(std::size_t slot) const { __builtin_prefetch(&table_[slot * words_]); }
  /// kAbsent if the state is not in the set.
  [[nodiscard]] std::size_t find(const Word* state, Word key) const;

 private:
  static constexpr unsigned kTagBits = 8;
  static constexpr unsigned kShardShift = kWordBits - kTagBits;
  static constexpr Word kTagMask = low_bits(kTagBits);
  static constexpr std::size_t kLineWords = 8;
  static constexpr Word kFirstFactor = 0x9E3779B97F4A7C15ULL;
  static constexpr Word kSecondFactor = 0xD6E8FEB86659FD93ULL;

  static constexpr Word scramble(Word word) {
    word *= kFirstFactor;
    return (word ^ (word >> 32U)) * kSecondFactor;
  }
  static Word unscramble(Word key);

  [[nodiscard]] Word digest_of_rest(const Word* state) const {
    Word digest = 0;
    for (std::size_t word = 1; word < words_; ++word) digest = std::rotl(scramble(digest ^ state[word]), 32);
    return digest;
  }

  /// Probes start at the beginning of a cache line, and the order of the slots follows the order of the keys.
  [[nodiscard]] std::size_t offset_of(Word stored) const {
    return std::size_t((__extension__ static_cast<unsigned __int128>(stored) * shard_slots_) >> kWordBits) & line_mask_;
  }

  void make_room(std::size_t held, std::size_t incoming, Workers* workers);
  void grow(std::size_t shard_slots, Workers* workers);
  void refill(std::size_t shard, std::span<const Word> old);
  Word* insert_scalar(Word* base, std::span<const Word> keyed, Word tag, Word* fresh) const;
  Word* insert_vector(Word* base, std::span<const Word> keyed, Word tag, Word* fresh) const;

  struct alignas(64) Count {
    std::size_t value = 0;
  };

  std::size_t words_;
  const Budget& budget_;
  std::size_t shard_slots_ = kLineWords;
  std::size_t line_mask_;
  bool vector_probes_;
  Pages pages_;
  Word* table_;
  std::array<Count, kShards> counts_{};
};

}  // namespace lockcheck::checker
