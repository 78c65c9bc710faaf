// Noticing that what the code does depends on where its objects lie. The checker tries one layout.
//
// Code that makes a number of an address, as it does to pick one of several mutexes, gets no proof. Code that only asks
// which of two objects comes first, as it does to lock them in order, gets a note. Tags in the spare bits of a pointer,
// alignment and differences are the same for every layout.
#pragma once

#include <lockcheck/checker/front/code/instruction.hpp>
#include <lockcheck/checker/front/code/names.hpp>

namespace lockcheck::checker {

/// An instruction that is about to be run.
struct Computation {
  const Instruction& instruction;
  const Instruction& next;
  int looks;  ///< how often it has been looked at before
  const Fiber& fiber;
  const AddressSpace& space;
  const Names& names;
};

/// With some values.
bool may_hash(const Instruction& instruction);
bool may_order(const Instruction& instruction, const Instruction& next);

/// With the values that it has now.
bool hashes_address(const Computation& computation);
bool orders_objects(const Computation& computation);

/// Whether this load reads a pointer on a stack byte by byte, as a hash such as FNV does.
bool takes_address_apart(Address address, int bytes, const AddressSpace& space);

}  // namespace lockcheck::checker
