// Finding where compiled code cuts a word down to 8 or 16 bits, since that word may be an address
// (address_hashing.hpp).
//
// The rest of a register is often left over from earlier work. So only a word of 32 or 64 bits that was loaded whole,
// or that a call has returned, counts.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// A probe is an instruction that rotates a register by one of these counts. That changes no register or flag, and its
/// hook shows the whole register to the processor.
enum class Probe {
  narrowing = 0,       ///< the next instruction cuts the register down
  narrow_result = 64,  ///< the function is about to return it, and has set only its lowest bytes
  bool_result = 128,   ///< the same if the function returns a bool, which it may have made in another register
};

/// It is told of each instruction and label of an assembly file, in order.
class Probes {
 public:
  using Operands = std::vector<std::string>;

  /// The probe that is to come before this instruction; empty if there is none.
  std::string before(const std::string& mnemonic, const Operands& operands);
  void reach(const std::string& label) { words_.merge(arriving_[label]); }

 private:
  using Words = std::set<std::string>;  ///< the registers that hold one

  std::string at_return();
  /// The register of which the instruction reads a narrow part, if that holds a word.
  [[nodiscard]] std::string word_cut_by(const std::string& mnemonic, Operands operands) const;
  void follow_write(const std::string& mnemonic, const Operands& operands);

  Words words_;
  std::map<std::string, Words> arriving_;  ///< by the label of a jump
  bool has_narrow_result_ = false;         ///< the last write to %rax left its upper bytes as they were
  bool makes_bool_ = false;                ///< the present function sets a byte from the flags
};

}  // namespace lockcheck::checker
