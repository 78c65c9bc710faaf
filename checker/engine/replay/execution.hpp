// Runs a schedule, turn by turn, on the user's own code. No table has a part in it, so it checks the checker.
#pragma once

#include <functional>
#include <lockcheck/checker/engine/replay/stores.hpp>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <lockcheck/checker/terms/trace.hpp>
#include <set>

namespace lockcheck::checker {

/// How the code departs from what a schedule says; empty if it does not.
using Departure = std::optional<std::string>;

/// One turn as it ran: the step for people, and the facts for judging.
struct Record {
  TraceStep step;
  Action action;
  detail::Hold hold = detail::Hold::none;
  Order order = Order::relaxed;  ///< a failed compare-and-swap has its failure order
  int read_from = -1;            ///< the step that made the store read; 0 for the initial value
  std::optional<Value> read;
  std::optional<Value> written;
  bool changed = false;  ///< it wrote a value that differs from the one before
  bool reads_own_clock = false;
  bool takes_stamp = false;  ///< see Outcome
  const char* call = "";     ///< the function of a lock that it begins
};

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

  /// After a departure it is of no more use.
  [[nodiscard]] Departure take(const Turn& turn);
  /// Takes the turn of a record again, and leaves no new one. It must do the same, though perhaps with other values.
  [[nodiscard]] Departure retake(std::size_t record);

  [[nodiscard]] Moment moment();
  /// To a moment that differs from this one only in counters.
  void jump_to(const Moment& later);

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] Memory memory() const { return memory_; }
  [[nodiscard]] const std::vector<Record>& records() const { return records_; }
  [[nodiscard]] const Pause& pause(int thread) const { return threads_[thread]; }
  [[nodiscard]] Place place(int thread) const;
  [[nodiscard]] std::string name(int thread) const;
  [[nodiscard]] const std::set<LocationId>& unshared() const { return unshared_; }
  [[nodiscard]] std::string text(LocationId location, Value value) const;
  Stores& stores() { return stores_; }

  /// Asleep or at a closed gate, with no timeout to end that.
  bool is_blocked(int thread);
  /// At a gate that may block, and is open now.
  bool is_at_open_gate(int thread);
  /// Why the invariant, or the final check, fails now.
  std::optional<std::string> judge(int invariant);
  /// Equal for two moments from which the same turns must do the same.
  [[nodiscard]] std::string digest() const;

 private:
  /// A slow store that has begun, and not ended.
  struct Flight {
    Store store;
    bool is_ordered = false;
    std::optional<int> rival{};  ///< the step at which another began that overlaps it
  };

  // slow_stores.cpp
  Departure begin_store(const Turn& turn, Record& record);
  Departure order_store(const Turn& turn, Record& record);
  Departure end_store(const Turn& turn, Value value, Record& record);
  Departure read_overlapping(const Turn& turn, Record& record);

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
  int step_number_ = 0;           ///< of the turn being taken, counted from 1
  bool has_taken_stamp_ = false;  ///< in the present turn
  std::string printed_;           ///< since the last step that was recorded
  std::set<LocationId> unshared_;
};

}  // namespace lockcheck::checker
