// The checker's view of the user's code. A front end implements it; everything after extraction is shared.
#pragma once

#include <functional>
#include <lockcheck/checker/terms/action.hpp>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <lockcheck/specs/client.hpp>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace lockcheck::checker {

struct Location {
  std::string name;
  Value initial = 0;
  int bytes = 0;  ///< 0 for a place to sleep, which has no value
  std::function<std::string(Value)> text;
  std::function<int(std::uint32_t word)> owner{};  ///< the thread that holds a mutex with this word, or -1
  bool is_gate = false;
  int stack_of = -1;   ///< the thread on whose stack it lies
  int stack_rank = 0;  ///< its bit in that thread's Standing::live_cells
  bool is_volatile = false;
  bool is_clock = false;       ///< it holds the time, and is not a variable
  bool is_hidden = false;      ///< the checker's own; a trace shows only the remark of a step on it
  bool is_incidental = false;  ///< internal to the library, so a trace may omit it
  bool has_parts = false;      ///< some access takes only a part of it
  /// The thread that is started and joined through it. While that one runs, no other can acquire it and go on.
  int thread_of = -1;
};

struct NamedBound {
  std::string name;
  int limit;
};

/// The bounds that every subject has come first, in this order; its own follow.
enum BuiltInBound : int {
  kValuesBound,
  kLocalStatesBound,
  kStoresBound,
  kReorderedStatesBound,
  kProofStatesBound,
  kBuiltInBounds
};
inline constexpr int kMaxBounds = 17;
inline constexpr int kMaxInvariants = 32;
/// A loop that pauses this often within one step is left early; see Event::hurried.
inline constexpr std::size_t kMostPauses = 500'000;

/// The built-in bounds with their default limits, or those in `overrides`.
std::vector<NamedBound> built_in_bounds(const Settings& overrides);

/// The type and functions that a check of ordinary code has called.
struct Checked {
  std::string type;
  std::vector<std::string> calls;
  std::vector<std::string> not_called;
  std::string text;  ///< all of that in one sentence, with the arguments
};

/// How a thread shows that it wants, enters and leaves a critical section.
enum class Sections : std::uint8_t {
  none,      ///< the protocol has none
  calls,     ///< each thread repeats lock, the section and unlock
  unmarked,  ///< the code could mark them, and does not
  marked     ///< by <lockcheck/specs/marks.h>, so a thread may do anything in one
};

/// What a subject has. The engine asks only this, and never what kind of code the subject is.
struct Shape {
  detail::Cast cast;
  Traits traits;
  Sections sections = Sections::calls;
  bool has_final_check = false;
  std::vector<Location> locations;  ///< may grow while the subject runs
  std::vector<NamedBound> bounds;
  std::vector<std::string> invariants;
  std::vector<std::string> parameters{};
  bool takes_samples = false;   ///< only some values of a clock or a random number are tried; see the bound `samples`
  bool stores_to_part = false;  ///< a store writes part of a location, which store buffers cannot model
  bool uses_assembly = false;   ///< the code synchronises in assembly
  std::optional<Checked> checked{};
  bool starts_threads = false;  ///< thread 0 starts the others, which are added as they are seen
  bool has_exit = false;        ///< the process ends when any thread has Phase::finished, and must end
  /// The code may be run only on values that a run gives it together, so its rows are made on demand.
  bool needs_real_values = false;
  std::set<std::string> unchecked{};  ///< what the model leaves out of this code, as phrases for "Not checked"
  std::set<std::string> warnings{};   ///< sentences about code that is doubtful
  bool has_first_wording = false;     ///< see Sizing
  bool backs_off = false;             ///< some step of it has Event::backs_off
  std::string hashes_address{};       ///< where the code treats an address as a number, as "at FILE:LINE"
  std::string orders_addresses{};     ///< where the code compares the addresses of two objects
  bool tests_optimiser = false;       ///< the code asks whether it is optimised
  bool has_optimised_build = false;   ///< the user's flags optimise, so Sizing::is_optimised may be set
  bool is_optimised = false;
  specs::Use use = specs::Use::rounds;
  std::vector<specs::Use> fitting_uses{};    ///< of a lock
  std::vector<std::string> section_names{};  ///< empty if there is one section; may grow while the subject runs
  bool counts_bypass_unasked = false;        ///< though it is no lock

  [[nodiscard]] int threads() const { return cast.threads(); }
  [[nodiscard]] bool is_lock() const { return sections == Sections::calls; }
  /// Whether its threads show when they wait to enter, so that a bypass can be counted.
  [[nodiscard]] bool shows_waits() const { return sections == Sections::calls || sections == Sections::marked; }
  /// The events that end a thread's wait to enter. A thread with marks may achieve other things while it waits.
  [[nodiscard]] Events wait_ends() const { return can_mark() ? Events{Event::entered} : kEndsCall; }
  [[nodiscard]] bool can_mark() const { return sections == Sections::unmarked || sections == Sections::marked; }

  [[nodiscard]] bool shares_stacks() const {
    for (const Location& location : locations) {
      if (location.stack_of >= 0) return true;
    }
    return false;
  }

  /// Whether the action is safe from `dangles` wherever the other threads stand.
  [[nodiscard]] bool never_dangles(const Action& action, int thread, const Standing& standing) const {
    return !dangles(action, [&](int owner) { return owner == thread ? standing : Standing{}; });
  }

  /// Whether the action would touch a stack frame that has ended.
  template <class StandingOf>
  [[nodiscard]] bool dangles(const Action& action, StandingOf standing_of) const {
    if (!touches_value(action.kind)) return false;
    const Location& location = locations[action.location];
    return location.stack_of >= 0 && ((standing_of(location.stack_of).live_cells >> location.stack_rank) & 1U) == 0;
  }
};

/// A thread, stopped just before an action.
struct Pause {
  std::string local;  ///< all that the thread remembers, as bytes
  Action action;
  Standing standing;
  Origin origin;
  std::string message;  ///< of a failure or a breakdown
  bool is_far = false;  ///< so much time has passed that extraction goes no further; a replay does
  int lesson = -1;      ///< of a breakdown that only asks for a finer model; see Subject::extend
};

struct Outcome {
  std::optional<Value> written;
  Events events;
  const char* remark = "";  ///< which alternative this is, for people
  std::string printed;
  bool takes_stamp = false;  ///< after the action, the thread has read its own clock without a step
  std::size_t pauses = 0;
  Value slept = 0;         ///< the nanoseconds that the thread has slept after the action
  Value waited_until = 0;  ///< the time at which a wait has timed out
  Pause next;
};

/// One instant of a run, for invariants.
struct Snapshot {
  std::function<std::optional<Value>(LocationId)> value;  ///< empty if unknown, which ends the evaluation
  std::function<Phase(int)> phase;
};

/// Asks Subject::judge for the conditions on the final state.
inline constexpr int kFinalCheck = -1;

class Subject {
 public:
  virtual ~Subject() = default;

  [[nodiscard]] virtual const Shape& shape() const = 0;
  virtual Pause start(int thread) = 0;

  /// Lets the action pending in `local` read `value`, and runs to the next action. Empty if that alternative is
  /// not open. A pure function of its arguments.
  virtual std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) = 0;

  /// Why an invariant, or the final check, fails at this instant; empty if it holds.
  virtual std::optional<std::string> judge(int /*invariant*/, const Snapshot& /*instant*/) { return std::nullopt; }

  /// Whether a run has invalidated the subject's earlier answers, as by showing that two variables are one word. Until
  /// `refresh`, every thread simply stops.
  [[nodiscard]] virtual bool is_stale() const { return false; }
  /// Makes a stale subject usable again, and renumbers its locations.
  virtual void refresh() {}
  /// Called when a real run reaches a breakdown. Returns whether the subject can now model more; if so, it is stale.
  virtual bool extend(const Pause& /*breakdown*/) { return false; }

  /// Numbers that the code holds, such as those in its instructions. A count may end at one of them.
  [[nodiscard]] virtual std::set<Value> constants() const { return {}; }

  /// A digest of memory that the code could change behind the checker's back.
  [[nodiscard]] virtual std::size_t hidden_state() const { return 0; }
};

/// For a thread that a run has brought to a breakdown. Unless the subject can be extended, throws an InputError such as
/// "thread 1 crashes (...) in state 'wait' (lock.hpp:12)".
void refuse_unless_extended(Subject& subject, int thread, const Pause& pause);

/// Passes everything on to another subject.
class SubjectWrapper : public Subject {
 public:
  explicit SubjectWrapper(Subject& inner) : inner_(inner) {}

  [[nodiscard]] const Shape& shape() const override { return inner_.shape(); }
  Pause start(int thread) override { return inner_.start(thread); }
  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    return inner_.resume(thread, local, value, alternative);
  }
  std::optional<std::string> judge(int invariant, const Snapshot& instant) override {
    return inner_.judge(invariant, instant);
  }
  [[nodiscard]] bool is_stale() const override { return inner_.is_stale(); }
  void refresh() override { inner_.refresh(); }
  bool extend(const Pause& breakdown) override { return inner_.extend(breakdown); }
  [[nodiscard]] std::set<Value> constants() const override { return inner_.constants(); }
  [[nodiscard]] std::size_t hidden_state() const override { return inner_.hidden_state(); }

 protected:
  [[nodiscard]] Subject& inner() const { return inner_; }

 private:
  Subject& inner_;
};

/// The size and settings of one run.
struct Sizing {
  std::optional<int> threads;
  Settings roles;
  Settings parameters;
  Settings bounds;
  bool spurious_wakeups = true;
  /// Variables, values and calls are spelt as in release 0.1.0, since a saved schedule is matched by its text.
  bool has_first_wording = false;
  bool fair_primitives = false;
  bool eintr = false;
  bool is_optimised = false;  ///< ordinary code is built with the user's -O flag
  /// A library function may take more steps where this model can tell the difference.
  Memory memory = Memory::sc;
  specs::Use use = specs::Use::rounds;
  bool join_all = false;  ///< when main returns, it waits for every thread
};

/// Throws InputError, which says what would fit, unless the use is `rounds` or among `shape.fitting_uses`. `why_not`
/// gives the reason.
void require_fitting_use(const Shape& shape, const std::string& why_not);

using SubjectFactory = std::function<std::unique_ptr<Subject>(const Sizing&)>;

}  // namespace lockcheck::checker
