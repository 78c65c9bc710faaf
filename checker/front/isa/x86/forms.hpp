// What each x86-64 instruction reads and writes. One that is not listed has no model, and a run that reaches it is
// refused.
#pragma once

#include <lockcheck/checker/front/isa/x86/decoded.hpp>

namespace lockcheck::checker {

/// An operand with its access. The operands that an instruction only implies, such as the %rdx of a division, are too.
struct Touch {
  Operand operand;
  bool reads = false;
  bool writes = false;      ///< at least sometimes
  bool overwrites = false;  ///< always, and so that nothing of the old value is left. In doubt it is false.
};

struct Form {
  std::vector<Touch> touches;  ///< the written operands first
  bool reads_flags = false;
  bool overwrites_flags = false;
};

std::optional<Form> form_of(const Decoded& decoded);

}  // namespace lockcheck::checker
