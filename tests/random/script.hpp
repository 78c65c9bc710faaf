// A protocol as data, so that the checker and the naive explorer can each run it in their own way.
#pragma once

#include <atomic>
#include <string>
#include <vector>

namespace lockcheck::tests {

enum class Op {
  load,
  store,
  exchange,
  toggle,
  cas,
  weak_cas,
  fence,
  choose,
  futex_wait,
  futex_wake,
  lock,
  unlock,
  acquire,
  release,
  wait,
  signal,
  broadcast
};

/// Operands that are not constants. A thread has one register.
enum Operand : int { kMe = -1, kNeighbour = -2, kRegister = -3 };

/// Targets that are not instructions. The last three go on at the thread's first instruction.
enum Exit : int {
  kAcquired = -1,
  kReleased = -2,
  kGaveUp = -3,
  kFinished = -4,
  kDone = -5,
  kTryAgain = -6,
  kRest = -7
};

/// The variables are two scalars and an array with an element for each thread.
inline constexpr int kScalars = 2;

struct Instruction {
  Op op = Op::load;
  int variable = 0;  ///< a scalar; or an Operand, which indexes the array. For a mutex, which of two.
  int value = 0;     ///< written, or awaited
  int compared = 0;  ///< with the value read, which also goes to the register; what a compare-and-swap expects
  int if_equal = 0;
  int otherwise = 0;
  std::memory_order order = std::memory_order_seq_cst;
  bool timed = false;    ///< a wait may time out, which counts as unequal
  bool asserts = false;  ///< that the comparison is equal
  bool fused = false;    ///< a forward jump from here stays within one state of the class

  int patience = 0;  ///< if not 0, an unequal comparison counts, and this many in one call lead to `when_tired`
  int when_tired = 0;
  bool tallies = false;  ///< it first adds one to a shared counter
  int unlucky = -1;      ///< the tally at which it takes its comparison to be equal
};

using Code = std::vector<Instruction>;

struct Script {
  enum Kind { lock, read_write_lock, program } kind = lock;
  /// By thread. A lock starts at instruction 0 and unlocks from 1; a reader at 2 and from 3. A program's first role
  /// starts at 0, and its second at 1.
  std::vector<Code> threads;
  int first_role = 1;    ///< how many threads play it
  int final_value = -1;  ///< that a program must leave in the first scalar; -1 for no such check
  bool spurious_wakeups = true;
  int tally_modulus = 1;

  [[nodiscard]] int size() const { return int(threads.size()); }
  [[nodiscard]] int evaluate(int operand, int me, int reg) const {
    return operand == kMe ? me : operand == kNeighbour ? (me + 1) % size() : operand == kRegister ? reg : operand;
  }
  /// Counting the scalars first.
  [[nodiscard]] int variable_of(const Instruction& instruction, int me, int reg) const {
    return instruction.variable >= 0 ? instruction.variable
                                     : kScalars + evaluate(instruction.variable, me, reg) % size();
  }
};

/// Known locks with a few random changes, which may touch all threads or only one, and wholly random code.
/// With no number of threads, there are two or three.
Script random_script(unsigned seed, bool weak_orders, int threads = 0);

/// A script whose threads all have the same code, with such changes.
Script varied(Script script, unsigned seed, bool weak_orders);

/// One of the orders that the operation may have.
std::memory_order random_order(Op op, unsigned random);

}  // namespace lockcheck::tests
