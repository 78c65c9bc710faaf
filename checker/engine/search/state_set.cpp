#include <algorithm>
#include <cmath>
#include <lockcheck/checker/engine/search/state_set.hpp>
#include <numeric>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace lockcheck::checker {
namespace {

/// How many probes ahead a cache line is asked for.
constexpr std::size_t kLookAhead = 32;

constexpr Word inverse_of(Word odd) {
  Word inverse = odd;  // right in its low three bits; each of Newton's steps doubles that
  for (int round = 0; round < 5; ++round) inverse *= 2 - odd * inverse;
  return inverse;
}

bool has_vector_probes() {
#if defined(__x86_64__)
  return bool(__builtin_cpu_supports("avx2"));
#else
  return false;
#endif
}

}  // namespace

StateSet::StateSet(std::size_t words, const Budget& budget, bool vector_probes)
    : words_(words),
      budget_(budget),
      line_mask_(~(std::bit_floor(std::max<std::size_t>(kLineWords / words, 1)) - 1)),
      vector_probes_(vector_probes && words == 1 && has_vector_probes()),
      pages_(budget.max_memory(), slots() * words * sizeof(Word)),
      table_(pages_.as<Word>()) {}

Word StateSet::unscramble(Word key) {
  constexpr Word kUndoFirst = inverse_of(kFirstFactor);
  constexpr Word kUndoSecond = inverse_of(kSecondFactor);
  key *= kUndoSecond;
  return (key ^ (key >> 32U)) * kUndoFirst;
}

std::size_t StateSet::size() const {
  return std::accumulate(counts_.begin(), counts_.end(), std::size_t{0},
                         [](std::size_t sum, Count count) { return sum + count.value; });
}

void StateSet::read(std::size_t slot, Word* state) const {
  std::copy_n(&table_[slot * words_], words_, state);
  const Word key = (Word(slot / shard_slots_) << kShardShift) | (state[0] >> kTagBits);
  state[0] = unscramble(key) ^ digest_of_rest(state);
}

std::size_t StateSet::find(const Word* state, Word key) const {
  const std::size_t first = shard_of(key) * shard_slots_;
  for (std::size_t slot = home(key);; slot = slot + 1 == first + shard_slots_ ? first : slot + 1) {
    const Word* const entry = &table_[slot * words_];
    if (entry[0] == 0) return kAbsent;
    if ((entry[0] & ~kTagMask) == key << kTagBits && std::equal(entry + 1, entry + words_, state + 1)) return slot;
  }
}

void StateSet::reserve(std::size_t incoming, Workers* workers) {
  make_room(std::ranges::max(counts_, {}, &Count::value).value, incoming, workers);
}

void StateSet::expect(std::size_t states, Workers* workers) {
  constexpr double kDeviations = 4;
  const double mean = double(states) / kShards;
  make_room(std::size_t(mean + kDeviations * std::sqrt(mean)), 0, workers);
}

void StateSet::make_room(std::size_t held, std::size_t incoming, Workers* workers) {
  // Most incoming states are duplicates, so they need only fit. The held ones must leave room for short probes.
  const auto fits = [&](std::size_t slots) { return held * 8 <= slots * 7 && held + incoming < slots; };
  if (fits(shard_slots_)) return;
  constexpr std::size_t kSmallBytes = std::size_t{32} << 20U;
  std::size_t wanted = shard_slots_;
  while (!fits(wanted)) {
    const bool small = wanted * kShards * words_ * sizeof(Word) < kSmallBytes;
    wanted = small ? wanted * 2 : wanted / kLineWords * 3 / 2 * kLineWords + kLineWords;
  }
  grow(wanted, workers);
}

void StateSet::grow(std::size_t shard_slots, Workers* workers) {
  const std::size_t old_words = shard_slots_ * words_;
  const std::size_t bytes = shard_slots * words_ * kShards * sizeof(Word);
  budget_.check(bytes - old_words * kShards * sizeof(Word));
  if (bytes > pages_.size()) throw LimitReached("the system has no more memory");
  pages_.will_use(bytes);
  shard_slots_ = shard_slots;
  // A shard's new place overlaps only the old places of itself and of later shards.
  const std::size_t wave = workers == nullptr ? 1 : std::bit_floor(std::size_t(workers->count())) * 2;
  std::vector<std::vector<Word>> copies(std::min(wave, kShards));
  for (std::size_t end = kShards; end > 0; end -= copies.size()) {
    const std::size_t first = end - copies.size();
    const auto save = [&](std::size_t index) {
      const Word* const old = table_ + (first + index) * old_words;
      copies[index].assign(old, old + old_words);
    };
    const auto move = [&](std::size_t index) { refill(first + index, copies[index]); };
    if (workers == nullptr) {
      save(0);
      move(0);
    } else {
      workers->share(copies.size(), save);
      workers->share(copies.size(), move);
    }
  }
}

void StateSet::refill(std::size_t shard, std::span<const Word> old) {
  Word* const base = table_ + shard * shard_slots_ * words_;
  std::fill_n(base, shard_slots_ * words_, 0);
  // Counting each line's entries finds a free slot without the mispredicted branches of a scan.
  const std::size_t line = ~line_mask_ + 1;
  const int line_shift = std::countr_zero(line);
  std::vector<std::uint8_t> used(shard_slots_ >> line_shift);
  for (std::size_t at = 0; at < old.size(); at += words_) {
    if (old[at] == 0) continue;
    std::size_t index = offset_of(old[at] & ~kTagMask) >> line_shift;
    while (used[index] == line) index = index + 1 == used.size() ? 0 : index + 1;
    Word* const entry = base + ((index << line_shift) + used[index]++) * words_;
    entry[0] = old[at];
    for (std::size_t word = 1; word < words_; ++word) entry[word] = old[at + word];
  }
}

void StateSet::insert(std::size_t shard, std::span<const Word> keyed, int depth, std::vector<Word>& fresh) {
  Word* const base = table_ + shard * shard_slots_ * words_;
  const Word tag = Word(std::min(depth, kDeep)) + 1;
  for (std::size_t at = 0; at < std::min(keyed.size(), kLookAhead * words_); at += words_) prefetch(home(keyed[at]));
  const std::size_t start = fresh.size();
  fresh.resize(start + keyed.size());
  Word* const first = fresh.data() + start;
  Word* const end = vector_probes_ ? insert_vector(base, keyed, tag, first) : insert_scalar(base, keyed, tag, first);
  for (Word* state = first; state != end; state += words_) state[0] = unscramble(state[0]) ^ digest_of_rest(state);
  counts_[shard].value += std::size_t(end - first) / words_;
  fresh.resize(std::size_t(end - fresh.data()));
}

Word* StateSet::insert_scalar(Word* base, std::span<const Word> keyed, Word tag, Word* fresh) const {
  for (std::size_t at = 0; at < keyed.size(); at += words_) {
    if (at + kLookAhead * words_ < keyed.size()) prefetch(home(keyed[at + kLookAhead * words_]));
    const Word* const state = &keyed[at];
    const Word stored = state[0] << kTagBits;
    for (std::size_t slot = offset_of(stored);; slot = slot + 1 == shard_slots_ ? 0 : slot + 1) {
      Word* const entry = base + slot * words_;
      if (entry[0] == 0) {
        std::copy_n(state, words_, entry);
        entry[0] = stored | tag;
        fresh = std::copy_n(state, words_, fresh);
        break;
      }
      if ((entry[0] & ~kTagMask) == stored && std::equal(entry + 1, entry + words_, state + 1)) break;
    }
  }
  return fresh;
}

#if defined(__x86_64__)
/// One-word states only. Compares a whole cache line at once, and fills the same slots as the scalar probe.
[[gnu::target("avx2")]] Word* StateSet::insert_vector(Word* base, std::span<const Word> keyed, Word tag,
                                                      Word* fresh) const {
  const std::size_t slots = shard_slots_;
  const auto line_of = [slots](Word key) {
    return std::size_t((__extension__ static_cast<unsigned __int128>(key << kTagBits) * slots) >> kWordBits) &
           ~(kLineWords - 1);
  };
  const __m256i untagged = _mm256_set1_epi64x(std::int64_t(~kTagMask));
  for (std::size_t at = 0; at < keyed.size(); ++at) {
    const Word* const ahead = base + line_of(keyed[std::min(at + kLookAhead, keyed.size() - 1)]);
    __builtin_prefetch(ahead);
    __builtin_prefetch(ahead + kLineWords);  // where a full line overflows to
    const Word key = keyed[at];
    const __m256i wanted = _mm256_set1_epi64x(std::int64_t(key << kTagBits));
    for (std::size_t line = line_of(key);; line = line + kLineWords == slots ? 0 : line + kLineWords) {
      unsigned equal = 0;
      unsigned empty = 0;
      for (unsigned half = 0; half < kLineWords; half += 4) {
        const __m256i entries = _mm256_load_si256(reinterpret_cast<const __m256i*>(base + line + half));
        const __m256i same = _mm256_cmpeq_epi64(_mm256_and_si256(entries, untagged), wanted);
        const __m256i zero = _mm256_cmpeq_epi64(entries, _mm256_setzero_si256());
        equal |= unsigned(_mm256_movemask_pd(_mm256_castsi256_pd(same))) << half;
        empty |= unsigned(_mm256_movemask_pd(_mm256_castsi256_pd(zero))) << half;
      }
      if ((equal | empty) == 0) continue;
      // A branch on whether the state is new would be unpredictable, so a known state is simply written back.
      Word& entry = base[line + std::countr_zero(equal | empty)];
      const Word is_new = Word(entry == 0);
      entry |= ((key << kTagBits) | tag) & (0 - is_new);
      *fresh = key;
      fresh += is_new;
      break;
    }
  }
  return fresh;
}
#else
Word* StateSet::insert_vector(Word* base, std::span<const Word> keyed, Word tag, Word* fresh) const {
  return insert_scalar(base, keyed, tag, fresh);
}
#endif

}  // namespace lockcheck::checker
