// What ordinary C++ finds behind the functions that it imports: its memory, seen through the checker.
#pragma once

#include <lockcheck/checker/plain/cells.hpp>
#include <lockcheck/checker/protocol/history.hpp>
#include <lockcheck/checker/protocol/operations.hpp>
#include <lockcheck/checker/support/sandbox.hpp>
#include <set>
#include <utility>

namespace lockcheck::checker {

/// What a thread remembers beside its stack and its thread_locals.
struct [[gnu::packed]] ThreadRecord {
  std::uint64_t clock = 0;  ///< nanoseconds
  std::uint32_t heap_used = 0;
  bool next_cas_is_weak = false;
  // A plain store that the code has made in real memory, and that has yet to become a step.
  Address store_address = 0;
  std::uint32_t store_bytes = 0;
  std::int32_t store_line = 0;
  const char* store_file = nullptr;
};

/// One imported call may take several steps. Like a state of a protocol class, it is then run again from its start
/// with the answers so far, so it must change nothing until its last step is answered.
class Runtime final : public Stepper {
 public:
  using Use = Cells::Use;

  Runtime(AddressSpace& space, Cells& cells, DebugInfo& debug, Shape& shape, Sandbox& sandbox, const Image& image)
      : space_(space), cells_(cells), debug_(debug), shape_(shape), sandbox_(sandbox), image_(image) {}

  // For the models of imported functions.

  [[nodiscard]] int thread() const { return thread_; }
  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] AddressSpace& space() { return space_; }
  [[nodiscard]] const Image& image() const { return image_; }
  [[nodiscard]] ThreadRecord& record() { return record_; }
  void note_sampling() { shape_.takes_samples = true; }
  /// The user's line that led to the present call.
  Site site();

  Operations operations(Address address, int bytes, Use use);
  LocationId location(Address address, int bytes, Use use);
  /// Plain accesses, in steps where the memory is shared.
  void read(Address address, void* into, std::size_t bytes);
  void write(Address address, const void* from, std::size_t bytes, Site where);

  /// The hooks that come just before the code's own plain load or store.
  void before_load(Address address, std::size_t bytes);
  void before_store(Address address, std::size_t bytes);

  Reply perform(const Action& action, const Origin& origin) override;
  void wrote(Value value) override;
  void remark(const char* text, bool spurious) override;
  [[noreturn]] void refuse() override;
  [[noreturn]] void fail(const std::string& message, Site site) override;
  /// What cannot be modelled. Like a failure, it is reported only if some run comes to it.
  [[noreturn]] void break_down(const std::string& message);

  // For the subject.

  void begin(int thread, const ThreadRecord& record, std::string_view stored, std::string_view history,
             Outcome& outcome);
  [[nodiscard]] History& history() { return history_; }
  [[nodiscard]] const std::string& stored() const { return stored_; }
  [[nodiscard]] bool was_refused() const { return refused_; }

  /// Whether the access needs no attention at all.
  [[nodiscard]] bool is_private(Address address, std::size_t bytes) const {
    return thread_ == AddressSpace::kConstructor ||
           (space_.is_own(thread_, address) && !cells_.overlaps(address, bytes));
  }
  /// Takes back out of real memory what the last plain access needed there, and makes its store a step.
  void finish_plain_access();
  void restore_memory();

  /// Before a plain store, memory is filled with this byte. A run whose outcome depends on it has read the old value.
  void set_filler(char filler) { filler_ = filler; }
  /// The hook of the plain store that the last run made on a filler, or 0.
  [[nodiscard]] Address blind_store() const { return blind_store_; }
  void expect_load_before_store(Address hook) { loading_stores_.insert(hook); }

 private:
  void require_reachable(Address address);
  /// Puts bytes in real memory, for the code's own instruction to find.
  void plant(Address address, std::string_view bytes);
  [[noreturn]] void stop(const Action& action, const Origin& origin, std::string message);

  AddressSpace& space_;
  Cells& cells_;
  DebugInfo& debug_;
  Shape& shape_;
  Sandbox& sandbox_;
  const Image& image_;
  std::set<Address> loading_stores_;  ///< hooks of stores that keep some of the old value, as a bit-field's does

  int thread_ = 0;
  ThreadRecord record_;
  std::string stored_;  ///< the bytes of that store, once taken out of real memory
  History history_;
  Outcome* outcome_ = nullptr;
  LocationId last_location_ = kNowhere;
  bool refused_ = false;
  char filler_ = 0;
  Address blind_store_ = 0;
  std::string buffer_;
  std::vector<std::pair<Address, char>> planted_;  ///< with what was there before
};

}  // namespace lockcheck::checker
