// Faults with a thread's own local variables: a read of one that was never set, and a use of one that has ended.
//
// A new frame is filled with kBlankStack. A variable that still holds only such bytes when it is read is a suspect.
// From then on the writes to it are recorded, and the record, not the pattern, says whether it is set.
//
// An ended frame is soon covered by another, so an address alone does not show that it dangles. But a pointer that the
// thread loads from shared memory dangles if the function that now lies there has published no address. The thread then
// gets the pointer with one more bit set, which is cleared if the pointer goes back to shared memory.
#pragma once

#include <lockcheck/checker/front/runtime/debug_info.hpp>
#include <lockcheck/checker/front/runtime/frames.hpp>
#include <lockcheck/checker/terms/action.hpp>

namespace lockcheck::checker {

class Locals {
 public:
  /// An optimiser moves code out of its scope, and keeps variables in registers, so it leaves only the frames to check.
  Locals(const AddressSpace& space, Frames& frames, DebugInfo& debug, bool is_optimised)
      : space_(space), frames_(frames), debug_(debug), is_optimised_(is_optimised) {}

  // Variables that have ended.

  /// The variable that holds these bytes, if its scope has ended; else null.
  const DebugInfo::Local* out_of_scope(const Fiber& fiber, Address address, std::size_t bytes);
  /// The array in which these bytes begin, if they go on past its end; else null.
  const DebugInfo::Local* overrun_by(const Fiber& fiber, Address address, std::size_t bytes);
  /// What the thread gets if it loads this value from shared memory.
  Value as_loaded(const Fiber& fiber, Value value);
  [[nodiscard]] bool has_ended_frame(Value value) const;
  [[nodiscard]] Value real_address(Value value) const { return has_ended_frame(value) ? value ^ kEndedBit : value; }
  /// The code compares two values. Returns true if the added bit has made them differ; it is then never added again.
  [[nodiscard]] bool note_comparison(Value one, Value other);

  // Variables that are unset.

  struct Unset {
    std::string name;
    bool is_member;  ///< of a struct, which may be copied as a whole
  };
  /// Whether the hook of this access to a slot of the running function is needed.
  bool watches(const Fiber& fiber, const MemoryOperand& slot);
  /// The variable that these bytes are, if it is unset. Sets `has_learnt` if earlier answers have become invalid.
  std::optional<Unset> unset_at(const Fiber& fiber, Address address, std::size_t bytes, bool& has_learnt);
  /// Whether a copy of several variables has an unset word among them.
  bool holds_unset(const Fiber& fiber, Address address, std::size_t bytes, bool& has_learnt);
  /// `is_set` is false for a write that may copy something unset.
  void note_write(const Fiber& fiber, Address address, std::size_t bytes, bool is_set);

  /// The record of writes is a part of the thread's local state. Returns how many entries it has appended.
  std::uint32_t save(const Fiber& fiber, std::string& state);
  void restore(std::uint32_t entries, std::string_view& state);

 private:
  static constexpr Value kEndedBit = Value{1} << 44U;

  bool is_cleaning_up(const Fiber::Call& call);

  const AddressSpace& space_;
  Frames& frames_;
  DebugInfo& debug_;
  bool is_optimised_;
  bool marks_ended_frames_ = true;
  std::set<Address> suspects_;  ///< each of their bytes
  std::set<Address> written_;   ///< those of them that the running thread has set
};

}  // namespace lockcheck::checker
