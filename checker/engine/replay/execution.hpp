// Runs a schedule, turn by turn, on the user's own code. It uses no automata, so it is an independent check on them.
#pragma once

#include <functional>
#include <lockcheck/checker/engine/replay/event_log.hpp>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <set>

namespace lockcheck::checker {

/// How the code departs from what a schedule says; empty if it does not.
using Departure = std::optional<std::string>;

/// What the threads remember, and the latest value of each location.
struct Moment {
  std::vector<std::string> locals;
  std::vector<Value> memory;

  bool operator==(const Moment&) const = default;
};

/// The bits that a value of this many bytes has.
constexpr Value mask_of(int bytes) {
  return bytes >= int(sizeof(Value)) ? ~Value{0} : (Value{1} << unsigned(8 * bytes)) - 1;
}

class Execution {
 public:
  using IsShared = std::function<bool(LocationId)>;

  Execution(Subject& subject, Memory memory, IsShared is_shared);

  /// After a departure, the execution must not be used again.
  [[nodiscard]] Departure take(const Turn& turn);
  /// Repeats a recorded turn without adding a record. The turn must do the same as before, though its values may
  /// differ.
  [[nodiscard]] Departure retake(std::size_t record, bool is_logged);

  [[nodiscard]] Moment moment();
  /// Jumps to a moment that differs from the present one only in counters.
  void jump_to(const Moment& later);

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] const Subject& subject() const { return subject_; }
  [[nodiscard]] Memory memory() const { return memory_; }
  [[nodiscard]] MemoryEvents events() const { return log_.events(stores_, shape_.threads()); }
  [[nodiscard]] const std::vector<Record>& records() const { return records_; }
  [[nodiscard]] const Pause& pause(int thread) const { return threads_[thread]; }
  [[nodiscard]] Place place(int thread) const;
  [[nodiscard]] std::string name(int thread) const;
  [[nodiscard]] const std::set<LocationId>& unshared() const { return unshared_; }
  [[nodiscard]] std::string text(LocationId location, Value value) const;
  Stores& stores() { return stores_; }

  /// Whether the thread is asleep or at a closed gate, with no timeout.
  bool is_blocked(int thread);
  /// Whether the thread is at a gate that can block but is open now.
  bool is_at_open_gate(int thread);
  /// Why the invariant, or the final check, fails now.
  std::optional<std::string> judge(int invariant);
  /// If two moments have equal digests, the same turns have the same effects from both.
  [[nodiscard]] std::string digest() const;

 private:
  /// A slow store that has begun, and not ended.
  struct Flight {
    Store store;
    bool is_ordered = false;
    std::optional<int> rival{};  ///< the step at which an overlapping store began
  };

  // slow_stores.cpp
  Departure begin_store(const Turn& turn, Record& record);
  Departure order_store(const Turn& turn, Record& record);
  Departure end_store(const Turn& turn, Store store, Record& record);
  void read_overlapping(const Turn& turn, Record& record);

  Departure perform(const Turn& turn, Record& record);
  Departure step(const Turn& turn, Record& record);
  Departure read(const Turn& turn, Record& record);
  Departure write(const Turn& turn, Value value, Record& record);
  Departure wake(const Turn& turn, Record& record);
  Departure drain(const Turn& turn, Record& record);
  void arrive(int thread, Pause next, Events& events);
  void note_printed(TraceStep& step);
  Outcome access_unshared(int thread);
  [[nodiscard]] bool is_unshared(const Action& action) const;

  Subject& subject_;
  const Shape& shape_;
  Memory memory_;
  IsShared is_shared_;
  Stores stores_;
  std::vector<Pause> threads_;
  std::map<int, Flight> flights_;  ///< by thread
  std::vector<Record> records_;
  EventLog log_;
  std::uint64_t stores_made_ = 0;
  std::uint8_t greatest_age_ = 0;  ///< of any turn so far
  int step_number_ = 0;            ///< of the turn being taken, counted from 1
  bool has_slept_ = false;
  bool has_taken_stamp_ = false;  ///< in the present turn
  std::string printed_;           ///< since the last step that was recorded
  std::set<LocationId> unshared_;
};

}  // namespace lockcheck::checker
