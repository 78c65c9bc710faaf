// Noticing that what the code does depends on where its objects lie. The checker tries one layout.
//
// A few uses of an address mean the same in every layout: to copy it, follow it, compare it for equality, add an
// offset, align it, and set or read a tag in its spare bits. Any other use counts as a hash, such as one that picks one
// of several mutexes, and then the code gets no proof. Code that only asks which of two objects comes first, as it does
// to lock them in order, or how far apart they are, gets a note.
#pragma once

#include <lockcheck/checker/front/isa/instruction.hpp>
#include <lockcheck/checker/front/runtime/names.hpp>

namespace lockcheck::checker {

/// Code may shift an address up by so many bits, to make room for a tag.
inline constexpr unsigned kBitsForHighTag = 16;

/// An instruction that is about to run. Its memory operands have been copied into real memory.
struct Computation {
  const Instruction& instruction;
  const Instruction& next;
  int looks;  ///< how often it has been looked at before
  const Fiber& fiber;
  const AddressSpace& space;
  const Names& names;
};

/// Whether the instruction could hash or order addresses, given some operands.
bool may_hash(const Instruction& instruction);
bool may_order(const Instruction& instruction, const Instruction& next);

/// Whether the instruction does so with its present operands.
bool hashes_address(const Computation& computation);
bool orders_objects(const Computation& computation);

/// Whether these bytes of a word are a piece of an address that differs between layouts. A piece of four bytes does not
/// count, since it is recognised when it is used.
bool is_piece_of_address(std::uint64_t word, std::size_t first_byte, std::size_t bytes, const AddressSpace& space,
                         const Names& names);
/// The same for bytes of real memory, whatever word they lie in.
bool holds_piece_of_address(Address address, std::size_t bytes, const AddressSpace& space, const Names& names);

}  // namespace lockcheck::checker
