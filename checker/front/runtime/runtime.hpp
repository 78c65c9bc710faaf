// The services behind the hooks and the stand-ins. They turn the accesses of ordinary code into steps of the checker.
#pragma once

#include <lockcheck/checker/front/classes/history.hpp>
#include <lockcheck/checker/front/runtime/cells.hpp>
#include <lockcheck/checker/front/runtime/frames.hpp>
#include <lockcheck/checker/front/runtime/pauses.hpp>
#include <lockcheck/checker/support/sandbox.hpp>

namespace lockcheck::checker {

struct ProcessState;

/// A thread's thread pointer, which is also what pthread_self returns. Like glibc's, these agree in their low 12 bits.
constexpr std::uint64_t thread_handle(int thread) { return 0x7F00'0000'06C0 + std::uint64_t(thread) * 0x80'1000; }

/// What a thread remembers beside its registers, its stack and its thread_locals.
struct [[gnu::packed]] ThreadRecord {
  bool next_cas_is_weak = false;
  // As its marks say.
  Phase phase = Phase::operation;
  bool is_reader = false;
  std::uint8_t way = 0;  ///< of a lock's client
  // Of a program with a main().
  std::uint16_t children = 0;       ///< those of its slots for threads that are in use, one bit each
  std::uint16_t detached = 0;       ///< the slots whose threads it has detached
  std::uint8_t semaphore_sets = 0;  ///< how many it has made
  // A store that an instruction has made in real memory, and that has yet to become a step.
  Address store_address = 0;
  std::uint8_t store_bytes = 0;
  bool store_releases = false;
  char stored[sizeof(Wide)] = {};  // NOLINT(modernize-avoid-c-arrays): a std::array cannot be packed
};

/// One trap may take several steps. It is then served again from its start, with the answers so far. So the code that
/// serves it must change nothing until its last step is answered.
class Runtime final : public Stepper {
 public:
  using Use = Cells::Use;

  Runtime(AddressSpace& space, Names& names, Cells& cells, Frames& frames, DebugInfo& debug, Shape& shape,
          const Image& image)
      : space_(space), names_(names), cells_(cells), frames_(frames), debug_(debug), shape_(shape), image_(image) {}

  // For the stand-ins and the processor.

  [[nodiscard]] int thread() const { return thread_; }
  [[nodiscard]] bool is_constructing() const { return thread_ == AddressSpace::kConstructor; }
  [[nodiscard]] Shape& shape() { return shape_; }
  [[nodiscard]] AddressSpace& space() { return space_; }
  [[nodiscard]] Names& names() { return names_; }
  [[nodiscard]] DebugInfo& debug() { return debug_; }
  [[nodiscard]] ProcessState& process() { return *process_; }
  [[nodiscard]] Cells& cells() { return cells_; }
  [[nodiscard]] Fiber& fiber() { return space_.fiber(thread_); }
  [[nodiscard]] const Image& image() const { return image_; }
  [[nodiscard]] ThreadRecord& record() { return record_; }
  /// The user's line that led to the present trap.
  Site site();
  /// The same line as text, as in "at table.c:12".
  std::string place();

  /// The cell of an access that is made whole. For the constructor there is none.
  Cells::Piece piece(Address address, int bytes, Use use);
  /// As `piece`, for a wake, which does not touch the memory. That may therefore have been freed.
  Cells::Piece piece_to_wake(Address address, int bytes, Use use = Use::atomic);
  /// Plain accesses, in steps where the memory is shared.
  void read(Address address, void* into, std::size_t bytes);
  void write(Address address, const void* from, std::size_t bytes);
  template <class T>
  T read(Address address) {
    T value{};
    read(address, &value, sizeof value);
    return value;
  }
  template <class T>
  void write(Address address, const T& value) {
    write(address, &value, sizeof value);
  }

  /// Whether the access may simply be made in real memory: that is the thread's own, or a constant that it reads.
  bool is_direct(Address address, std::size_t bytes, bool reads, bool writes);
  /// Stops the thread unless the memory is the lock's, a global or a thread's.
  void require_reachable(Address address, std::size_t bytes);
  /// If `has_learnt`, abandons the run and makes the subject stale; see Subject::is_stale.
  void start_over_if(bool has_learnt) {
    if (!has_learnt) return;
    is_stale = true;
    sandbox_.escape();
  }
  /// The value is going into shared memory, and may be the address of a local.
  void note_escape(Value value);

  /// The code takes these bytes out of the word, which may be an address; see address_hashing.hpp.
  void watch_piece(Value word, std::size_t first_byte, std::size_t bytes);

  /// The code has come to a pause instruction, or yields.
  void pause();
  /// In nanoseconds; see clock.hpp.
  std::uint64_t read_clock();

  void print(std::string_view text) { outcome_->printed += text; }
  void achieve(Event event) { outcome_->events.add(event); }
  /// The action that was last answered has put the location back as it was at the start.
  void wrote_initial_value();
  /// A text that lasts as long as the subject, for a remark.
  const char* kept(std::string text) { return texts_.insert(std::move(text)).first->c_str(); }
  [[noreturn]] void end_process(const Origin& origin);

  /// Returns the value just read, with a guess in place of its uninitialised `bits`.
  Value guess_unset(Value value, Value bits);

  Reply perform(const Action& action, const Origin& origin) override;
  void wrote(Value value) override;
  void remark(const char* text, bool spurious) override;
  [[noreturn]] void refuse() override;
  [[noreturn]] void fail(const std::string& message, Site site) override;
  /// Stops at something that cannot be modelled. Like a failure, it is reported only if some run reaches it.
  [[noreturn]] void break_down(const std::string& message);
  [[noreturn]] void break_down_on_missing(const char* verb, const std::string& symbol);

  // For the subject.

  void attach(ProcessState& process) { process_ = &process; }

  /// Unset bytes that the pending action reads are those of `guess`.
  void begin(int thread, const ThreadRecord& record, std::string_view history, Outcome& outcome, Value guess = 0);
  [[nodiscard]] Sandbox& sandbox() { return sandbox_; }
  [[nodiscard]] History& history() { return history_; }
  [[nodiscard]] const Pauses& pauses() const { return pauses_; }
  [[nodiscard]] bool was_refused() const { return refused_; }
  /// The pending action, if it read bytes that were never set.
  [[nodiscard]] const std::optional<std::pair<Action, Site>>& unset_read() const { return unset_read_; }

  bool is_stale = false;

 private:
  void require_allocated(Address address);
  void note_hash();
  void watch_piece_written(Address address, std::string_view all, std::size_t start, std::size_t bytes);
  [[noreturn]] void stop(const Action& action, const Origin& origin, std::string message);

  AddressSpace& space_;
  Names& names_;
  Cells& cells_;
  Frames& frames_;
  DebugInfo& debug_;
  Shape& shape_;
  const Image& image_;
  Sandbox sandbox_;
  ProcessState* process_ = nullptr;
  std::set<std::string> texts_;

  int thread_ = 0;
  ThreadRecord record_;
  History history_;
  Pauses pauses_;
  Outcome* outcome_ = nullptr;
  Action last_action_;
  bool refused_ = false;
  Value guess_ = 0;
  std::optional<std::pair<Action, Site>> unset_read_;
};

}  // namespace lockcheck::checker
