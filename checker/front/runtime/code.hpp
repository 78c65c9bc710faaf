// The machine code of the user's functions: decoded on demand, and with hooks that can be switched off.
#pragma once

#include <lockcheck/checker/front/isa/instruction.hpp>
#include <lockcheck/checker/front/load/image.hpp>
#include <unordered_map>

namespace lockcheck::checker {

class Code {
 public:
  explicit Code(const Image& image);

  /// The instruction as it was loaded, with all hooks on.
  const Instruction& at(Address address);
  [[nodiscard]] std::string text_of(const Instruction& instruction) const;

  /// The import that an instruction calls, if it calls one.
  std::optional<std::size_t> import_called_by(const Instruction& instruction);
  bool is_hook(const Instruction& instruction);

  /// These only save time. If the system forbids changing code, the hook stays on.
  void switch_off_hook_before(const Instruction& instruction) const;
  void switch_off_hook(Address call) const;
  void switch_on_hooks(Address start, Address end) const;
  /// Switches a hook off until resume_hooks().
  void suspend_hook(Address call);
  void resume_hooks();

  /// While the fence is on, a call of a function that has no hooks traps as the import kUnhookedHook.
  void fence_off_unhooked(bool is_on);

  /// What address_hashing.hpp has found. It outlives a subject, because a hook that is switched off stays off.
  struct {
    std::string hashed;                                 ///< where first, as in "at table.c:12"
    std::string ordered;                                ///< likewise
    std::unordered_map<Address, int> looks;             ///< by instruction
    std::unordered_map<Address, int> looks_for_blocks;  ///< likewise; negative once it has compared one
  } addresses;

 private:
  [[nodiscard]] std::string_view bytes_at(Address address) const;

  const Image& image_;
  Address start_;
  std::string pristine_;
  std::map<Address, std::string> behind_fence_;  ///< the first bytes of each function without hooks
  bool is_writable_;
  std::set<Address> suspended_;
  std::unordered_map<Address, Instruction> decoded_;
  std::unordered_map<Address, std::size_t> import_in_slot_;
};

}  // namespace lockcheck::checker
