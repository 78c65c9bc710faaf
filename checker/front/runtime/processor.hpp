// What an instruction means, when a run reaches its hook.
//
// The real processor carries out nearly all of them. Before one that touches shared memory, the value that the search
// has chosen is put there; after it, what it wrote is taken out again and made a step. Compiled code makes plain
// accesses. Inline assembly has the processor's ordering: an ordered load acquires, an ordered store releases, and a
// locked instruction is a full barrier.
#pragma once

#include <lockcheck/checker/front/runtime/access.hpp>
#include <lockcheck/checker/front/runtime/private_loops.hpp>

namespace lockcheck::checker {

class Processor {
 public:
  /// Serves a system call, and returns its result.
  using Kernel = std::uint64_t (*)(Runtime&, const SystemCall&);

  Processor(Runtime& runtime, Code& code, Frames& frames, Kernel kernel)
      : runtime_(runtime), code_(code), frames_(frames), kernel_(kernel) {}

  /// At the start of each run.
  void begin();
  void before(bool is_inline);
  void after();
  /// At a jump backwards.
  void loop() { loops_.turn(); }
  /// Whether this run has been through a long loop.
  [[nodiscard]] bool has_run_long() const { return loops_.has_run_long(); }
  /// The code has called a function that has no hooks.
  [[noreturn]] void refuse_unhooked();
  /// Undoes the writes that put an instruction's operands into real memory.
  void restore_memory();

 private:
  /// Watches the operands for stack overflow and address hashing. Returns false if the hook is no longer needed.
  bool watch_values(const Instruction& instruction);
  bool watch_addresses(const Instruction& instruction);
  bool watch_comparison(const Instruction& instruction);
  void watch_callee(const Instruction& call);
  void load_from_control_block(const Instruction& instruction);
  bool clean_result(const Instruction& probe);
  void access(const Instruction& instruction, bool is_inline);
  void locked(const Instruction& instruction);
  void repeat(const Instruction& instruction);
  void fence(Order order);
  bool is_direct(const Instruction& instruction, const MemoryOperand& operand, Address address, bool is_inline);
  void watch_for_private_wait(const MemoryOperand& operand, Address address);
  void plant(Address address, const void* bytes, std::size_t count);
  [[noreturn]] void refuse(const Instruction& instruction, bool is_inline);

  Runtime& runtime_;
  Code& code_;
  Frames& frames_;
  Kernel kernel_;
  std::vector<std::pair<Address, char>> planted_;  ///< with what was there before
  bool has_yet_to_store_ = false;                  ///< the record names a store that is still in real memory
  std::optional<Access> locked_;
  MemoryOperand locked_operand_;  ///< with its address as the displacement
  PrivateLoops loops_{runtime_, code_};
  int private_global_accesses_ = 0;
  int private_loads_ = 0;
  std::set<Address> private_stores_;
};

}  // namespace lockcheck::checker
