// The frames on a stopped thread's stack, and what runs have shown about the functions that own them.
//
// Two things are assumed of a function until a run shows otherwise. Both are checked at run time, so neither is
// unsound:
//
//   - that a local is read only by name. Then it is blanked wherever lifetimes.hpp finds it dead. Every read through a
//     pointer passes a hook; if it meets a byte that has ever been blanked, that byte is kept from then on.
//   - that no other thread knows the address of a local. Then its accesses by name need no hook. A function is
//     *published* once such an address is written to shared memory, or an atomic operation is made on it.
//
// A member that learns something returns true if that invalidates earlier answers, which makes the subject stale.
#pragma once

#include <lockcheck/checker/front/runtime/address_space.hpp>
#include <lockcheck/checker/front/runtime/lifetimes.hpp>
#include <set>

namespace lockcheck::checker {

class Frames {
 public:
  /// `import_inputs` gives the registers that each import reads. If it `unwinds`, a call may also end at a landing pad.
  Frames(const Image& image, Code& code, std::vector<RegisterSet> import_inputs, bool unwinds)
      : image_(image), code_(code), import_inputs_(std::move(import_inputs)), unwinds_(unwinds) {}

  /// Blanks the registers and locals that the thread will not read. `import` is the one that it is calling, if any.
  [[nodiscard]] bool blank_dead_values(Fiber& fiber, const AddressSpace& space, std::optional<std::size_t> import);

  /// The thread reads its own stack through a pointer.
  [[nodiscard]] bool note_read(const Fiber& fiber, Address address, std::size_t bytes);
  [[nodiscard]] bool publish(const Fiber& fiber, Address address);
  /// Another thread has reached this address on a stack.
  [[nodiscard]] bool note_visit(Address address);
  /// Called at each trap. If the function keeps no frame pointer, both assumptions are dropped for every function.
  [[nodiscard]] bool note_trap(const Fiber& fiber);

  /// Whether the address lies in a frame of the thread's that has not ended, and whose function is published.
  bool is_published(const Fiber& fiber, Address address);
  /// Whether the function that has trapped needs no hooks for the accesses to its slots.
  bool keeps_to_itself(const Fiber& fiber);

  /// The call that is under way in the frame which holds the address. Empty if there is none, or if it is not known.
  std::optional<Fiber::Call> holder_of(const Fiber& fiber, Address address);
  /// The target of the call that returns here; 0 unless it is a direct one.
  Address callee_before(Address return_address) {
    return code_.at(return_address - switched_off_hook().size()).target.value_or(0);
  }
  /// Whether the function that has trapped can come to this read of a slot without having written it by name.
  bool may_be_unwritten(const Fiber& fiber, const MemoryOperand& slot);
  /// From now on, the function whose frame holds the address keeps the hooks of its slots; see locals.hpp.
  [[nodiscard]] bool note_suspect(const Fiber& fiber, Address address);
  bool has_suspects(const Fiber& fiber) { return function_at(fiber.next_instruction())->has_suspects; }

 private:
  enum Byte : std::uint8_t { kUntouched, kBlanked, kKept };

  struct Function {
    Address start = 0;
    Address end = 0;
    Lifetimes lifetimes;
    std::vector<Byte> bytes;  ///< numbered as Needs::slots
    bool is_published = false;
    bool has_suspects = false;
  };

  struct Frame {
    Function* function;
    Address next_instruction;
    Address low;
    Address base;  ///< its frame pointer
  };

  /// The function that holds the instruction. Null if lifetimes.hpp cannot analyse it.
  Function* function_at(Address instruction);
  RegisterSet inputs_of(const Instruction& call);
  /// The frames from the innermost to the one that holds `address`. Null if a function keeps no frame pointer.
  const std::vector<Frame>* walk(const Fiber& fiber, Address address);
  static void blank_dead_slots(const Frame& frame, const Needs& needs, const AddressSpace& space);
  bool stop_assuming();

  const Image& image_;
  Code& code_;
  std::vector<RegisterSet> import_inputs_;
  bool unwinds_;
  std::map<Address, Function> functions_;
  std::unordered_map<Address, Function*> by_instruction_;
  std::set<std::pair<Address, Address>> published_frames_;
  std::vector<Frame> walked_;
  bool assumes_ = true;
};

}  // namespace lockcheck::checker
