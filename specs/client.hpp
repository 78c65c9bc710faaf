// What the threads do with a lock while it is checked or stressed. The checker's two front ends and the real threads
// all follow this one client. It is a state machine, since the checker keeps a thread's place in it as a few bytes.
//
// A thread picks one of its `choices`, calls `begin`, does the deed, and calls `end`.
#pragma once

#include <array>
#include <lockcheck/specs/terms.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace lockcheck::specs {

enum class Use : std::uint8_t {
  rounds,     ///< each thread takes and releases the lock for ever, by any of its members
  nested,     ///< there are two instances, which a thread takes in one order and releases in either
  free,       ///< the last thread to drop its reference, under the lock, unlocks it and frees it
  churn,      ///< between two rounds a thread may end, and a new one takes its place
  recursive,  ///< a thread takes the lock again while it holds it
};
inline constexpr std::array<std::string_view, 5> kUseNames{"rounds", "nested", "free", "churn", "recursive"};
constexpr std::string_view name_of(Use use) { return kUseNames[std::size_t(use)]; }

/// A thread keeps each of its holds in a slot.
inline constexpr int kMostSlots = 3;
constexpr int slots_for(Use use) { return use == Use::recursive ? kMostSlots : use == Use::nested ? 2 : 1; }
constexpr int instances_for(Use use) { return use == Use::nested ? 2 : 1; }
constexpr int instance_in(int slot, Use use) { return use == Use::nested ? slot : 0; }

/// A call that gets the lock in some mode, together with the call that releases it from there.
struct Way {
  Mode mode = Mode::exclusive;
  std::uint64_t follows = 0;    ///< of a conversion, such as an upgrade: the ways whose hold it converts, one bit each
  std::uint32_t threads = ~0U;  ///< those that may call it, one bit each
  bool may_let_go = false;      ///< an upgrade that always succeeds, and returns false if it let a writer in first
};
inline constexpr std::size_t kMostWays = 64;

/// A reader that drops its reference may still be inside when the last one does. So those are counted too, above the
/// references.
inline constexpr unsigned kOneReader = 32;

struct [[gnu::packed]] Deed {
  enum Kind : std::uint8_t {
    nothing,
    // The thread chooses these, which is a step.
    acquire,
    release,
    let_go,  ///< of its reference
    end_thread,
    begin_thread,
    use_torn_pair,
    // Each of these is one relaxed access to the data that the lock guards.
    load_first,
    load_second,
    load_to_write,
    store_first,
    store_second,
    count_down,
    // These end a thread under Use::free.
    destroy,
    finish,
  };

  Kind kind = nothing;
  std::uint8_t slot = 0;
  std::uint8_t way = 0;

  [[nodiscard]] constexpr bool is_access() const { return kind >= load_first && kind <= count_down; }
};

/// All that a thread remembers. It has no padding, and is all zero between rounds.
struct [[gnu::packed]] ClientState {
  std::array<std::uint8_t, kMostSlots> held{};  ///< one more than the way
  Deed doing{};
  Deed::Kind due = Deed::nothing;     ///< the only choice, if there is no other
  Deed::Kind ending = Deed::nothing;  ///< what is due once the lock is released
  std::uint8_t further_calls = 0;     ///< made in this round while the lock was held
  std::uint8_t word = 0;              ///< the first of the pair that it has loaded, or what it stores
  bool is_torn = false;
};

class Client {
 public:
  /// A semaphore has several `permits`.
  Client(std::vector<Way> ways, Use use, int permits);

  /// Fills `choices`, which is then never empty.
  void list_choices(const ClientState& state, int thread, std::vector<Deed>& choices) const;
  /// Returns what the start of the deed achieves.
  Events begin(ClientState& state, Deed deed) const;
  /// `result` is the value that an access has read. For a call it is 0 if that has given up, or has rejected a read.
  Events end(ClientState& state, unsigned result) const;

  [[nodiscard]] Stance stance_of(const ClientState& state, int thread) const;
  /// Whether the thread holds nothing, and is in no call.
  [[nodiscard]] static bool is_between_rounds(const ClientState& state);
  /// What `count_down` takes from the count of references, which starts as the number of threads.
  [[nodiscard]] unsigned decrement(const ClientState& state) const;
  /// What a caller may do with this lock and this client never does, as phrases for a report.
  [[nodiscard]] std::vector<std::string> left_out() const;

 private:
  [[nodiscard]] Mode mode_in(const ClientState& state, int slot) const;
  void add_ways_in(int thread, int slot, std::vector<Deed>& choices) const;
  void add_further_calls(const ClientState& state, int thread, std::vector<Deed>& choices) const;
  Events end_acquire(ClientState& state, Deed deed, bool has_succeeded) const;
  void end_access(ClientState& state, Deed::Kind kind, unsigned value) const;
  [[nodiscard]] Deed::Kind due_inside(Mode mode) const;
  [[nodiscard]] Events passing(Event event, Mode mode, int slot) const;

  std::vector<Way> ways_;
  Use use_;
  int permits_;
  bool converts_;  ///< the use has conversions and optimistic reads
  bool has_letting_go_ = false;
  bool has_data_ = false;  ///< some way is judged by the pair of words that it reads
};

}  // namespace lockcheck::specs
