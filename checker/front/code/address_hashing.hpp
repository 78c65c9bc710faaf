// Noticing that the code makes a number of an address, as it does to pick one of several mutexes. What it then does
// depends on where its objects lie. The checker tries one layout, and so can prove nothing of such code.
//
// Tags in the low or the high bits of a pointer, alignment and differences are the same for every layout.
#pragma once

#include <lockcheck/checker/front/code/address_space.hpp>
#include <lockcheck/checker/front/code/instruction.hpp>

namespace lockcheck::checker {

/// With some values.
bool may_hash(const Instruction& instruction);

/// With those that it is about to be run on. `next` is the instruction that follows it, and `looks` is how often it
/// has been looked at before.
bool hashes_address(const Instruction& instruction, const Instruction& next, int looks, const Fiber& fiber,
                    const AddressSpace& space);

}  // namespace lockcheck::checker
