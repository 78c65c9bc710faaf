// The services behind the hooks and the stand-ins. They turn the accesses of ordinary code into steps of the checker.
#pragma once

#include <lockcheck/checker/front/classes/history.hpp>
#include <lockcheck/checker/front/runtime/cells.hpp>
#include <lockcheck/checker/front/runtime/control_blocks.hpp>
#include <lockcheck/checker/front/runtime/locals.hpp>
#include <lockcheck/checker/front/runtime/pauses.hpp>
#include <lockcheck/checker/support/sandbox.hpp>

namespace lockcheck::checker {

struct ProcessState;

/// The stack that a thread has unless it asks for another, as on most systems.
inline constexpr std::uint32_t kUsualStackBytes = 8U << 20U;

/// Where a thread stands, as its marks say. Each set has a bit for each section.
struct [[gnu::packed]] Marks {
  Phase phase = Phase::operation;
  bool is_reader = false;
  std::uint8_t section = 0;  ///< that it waits for
  std::uint32_t wanted = 0;
  std::uint32_t shared = 0;
  std::uint32_t exclusive = 0;
};

/// What a thread remembers beside its registers, its stack and its thread_locals.
struct [[gnu::packed]] ThreadRecord {
  bool next_cas_is_weak = false;
  specs::ClientState client{};  ///< of a lock's client
  Marks marks{};                ///< of any other thread
  // Of a program with a main().
  ThreadSet children = 0;           ///< those of its slots for threads that are in use, one bit each
  std::uint8_t ended_children = 0;  ///< how many of those it has seen end
  std::uint8_t semaphore_sets = 0;  ///< how many it has made
  std::uint8_t held_locks = 0;      ///< that know it as their owner
  bool knows_own_id = false;
  bool has_read_clock = false;
  std::uint8_t seeded_draws = 0;  ///< see library/posix/chance.cpp
  std::uint32_t stack_bytes = kUsualStackBytes;
  std::uint64_t processors = 0;    ///< those to which it is pinned, one bit each; 0 for all
  std::uint8_t atomic_depth = 0;   ///< see atomic_blocks.hpp
  std::uint16_t atomic_steps = 0;  ///< that it has taken in its block
  bool loops_for_ever = false;     ///< see private_loops.hpp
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
          const Image& image, Sizing sizing)
      : space_(space),
        names_(names),
        cells_(cells),
        frames_(frames),
        debug_(debug),
        shape_(shape),
        image_(image),
        sizing_(std::move(sizing)),
        locals_(space, frames, debug, sizing_.is_optimised) {}

  // For the stand-ins and the processor.

  [[nodiscard]] int thread() const { return thread_; }
  [[nodiscard]] bool is_constructing() const { return thread_ == AddressSpace::kConstructor; }
  [[nodiscard]] Shape& shape() { return shape_; }
  [[nodiscard]] AddressSpace& space() { return space_; }
  [[nodiscard]] Names& names() { return names_; }
  [[nodiscard]] DebugInfo& debug() { return debug_; }
  [[nodiscard]] ProcessState& process() { return *process_; }
  [[nodiscard]] Cells& cells() { return cells_; }
  [[nodiscard]] Locals& locals() { return locals_; }
  [[nodiscard]] const Sizing& sizing() const { return sizing_; }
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
  /// Fails if the bytes lie in a block that is freed, or past its end.
  void require_allocated(Address address, std::size_t bytes);
  /// Fails if a pointer leads to a local of the thread's whose scope has ended.
  void require_in_scope(Address address, std::size_t bytes);
  /// For the bytes that a library function is given: if they begin in a local array, they must end in it.
  void require_within_local(Address address, std::size_t bytes);
  /// Fails if the thread has used more stack than it was given.
  void require_stack_room() {
    if (fiber().top() - fiber().frames_start() > record_.stack_bytes) overflow_stack();
  }
  /// The thread reads its own stack. If that is an unset variable, it gets a guess. Returns the variable's name then.
  std::string guess_unset_local(Address address, std::size_t bytes);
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
  /// The code compares two words, or two pairs of words, for equality. This may take steps; see heap.hpp.
  void watch_comparison(Wide one, Wide other);

  /// The code has come to a pause instruction, or yields.
  void pause();
  /// In nanoseconds; see clock.hpp.
  std::uint64_t read_clock();
  /// The thread sleeps for so many nanoseconds, or has timed out at a deadline.
  void sleep(Value nanoseconds, Value deadline = 0);
  /// The thread has come to a wait that a signal could interrupt. Returns whether that is to be tried.
  bool may_be_interrupted();
  /// The thread has found out its id, so a later thread must not get the same.
  void note_own_id() { record_.knows_own_id = shape_.starts_threads; }

  void print(std::string_view text) { outcome_->printed += text; }
  /// Of the step that was answered last.
  [[nodiscard]] Outcome& outcome() { return *outcome_; }
  void achieve(Event event) { outcome_->events.add(event); }
  /// A text that lasts as long as the subject, for a remark.
  const char* kept(std::string text) { return texts_.insert(std::move(text)).first->c_str(); }
  /// A buffer for one trap. A step leaves by longjmp, so a local one would leak.
  std::string& scratch() { return scratch_; }
  /// The thread has done its work. With Shape::has_exit, that ends the process.
  [[noreturn]] void finish(const Origin& origin);

  /// The thread takes no more steps, and its run is neither a hang nor a failure. `phrase` is for Shape::unchecked.
  [[noreturn]] void drop_run(const char* phrase);

  /// Returns the value just read, with a guess in place of its uninitialised `bits`.
  Value guess_unset(Value value, Value bits);

  Reply perform(const Action& action, const Origin& origin) override;
  void wrote(Value value) override;
  void remark(const char* text, bool spurious) override;
  [[noreturn]] void refuse() override;
  [[noreturn]] void fail(const std::string& message, Site site) override;
  void warn(const char* message, Site site) override;
  /// The bound with this index ends the run.
  [[noreturn]] void cut(int bound) { stop({.kind = Kind::cut, .count = bound}, {"", site()}, {}); }
  /// Stops where the model is too coarse. If a real run comes here, the heap learns this lesson.
  [[noreturn]] void ask_to_learn(int lesson);
  /// Stops at something that cannot be modelled. Like a failure, it is reported only if some run reaches it.
  [[noreturn]] void break_down(const std::string& message);
  [[noreturn]] void break_down_on_missing(const char* verb, const std::string& symbol);

  // For the subject.

  void attach(ProcessState& process) { process_ = &process; }
  void share_clock_at(LocationId location) { shared_clock_ = location; }

  /// Unset bytes that the pending action reads are those of `guess`.
  void begin(int thread, const ThreadRecord& record, std::string_view history, Outcome& outcome, Value guess = 0);
  [[nodiscard]] Sandbox& sandbox() { return sandbox_; }
  [[nodiscard]] History& history() { return history_; }
  [[nodiscard]] const Pauses& pauses() const { return pauses_; }
  [[nodiscard]] bool was_refused() const { return refused_; }
  struct UnsetRead {
    std::string name;
    Site site;
    bool is_plain = true;
    bool is_tracked = false;  ///< a copy of it within the stack is known to be unset too
    bool is_whole_local = false;
  };
  /// What this run has read that was never set.
  [[nodiscard]] const std::optional<UnsetRead>& unset_read() const { return unset_read_; }

  bool is_stale = false;

 private:
  [[noreturn]] void overflow_stack();
  void count_atomic_step(const Action& action);
  bool is_constant(Address address, std::size_t bytes);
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
  Sizing sizing_;
  Locals locals_;
  ControlBlocks control_blocks_;
  LocationId shared_clock_ = kNowhere;
  std::string scratch_;
  Sandbox sandbox_;
  ProcessState* process_ = nullptr;
  std::set<std::string> texts_;

  int thread_ = 0;
  ThreadRecord record_;
  History history_;
  Pauses pauses_;
  Outcome* outcome_ = nullptr;
  Action last_action_;
  int last_alternative_ = 0;
  bool refused_ = false;
  Value guess_ = 0;
  bool copies_unset_ = false;  ///< this run has read a local that is unset
  std::optional<UnsetRead> unset_read_;
};

}  // namespace lockcheck::checker
