// Which registers and locals a function may still read, from each of its instructions on.
//
// The user's code is compiled without optimisation, so that every access in the source is one in the code. That leaves
// dead values all over a thread's stack, and each would multiply its states. This is backward liveness analysis on the
// machine code. It sees only the accesses that name a frame's slot; frames.hpp watches for all others.
#pragma once

#include <boost/dynamic_bitset.hpp>
#include <functional>
#include <lockcheck/checker/front/runtime/code.hpp>

namespace lockcheck::checker {

struct Needs {
  RegisterSet registers;
  RegisterSet returned;           ///< these may reach the caller as they are, and are needed if it needs them
  boost::dynamic_bitset<> slots;  ///< bit i is the byte i + 1 below the frame pointer

  bool operator==(const Needs&) const = default;
};

/// By instruction. Empty unless the function keeps a frame pointer in the usual way, and only jumps within itself.
using Lifetimes = std::unordered_map<Address, Needs>;

/// `inputs_of` gives the registers that a call's target reads.
Lifetimes lifetimes_in(Code& code, Address start, Address end, bool unwinds,
                       const std::function<RegisterSet(const Instruction& call)>& inputs_of);

}  // namespace lockcheck::checker
