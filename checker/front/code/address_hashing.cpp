#include <algorithm>
#include <lockcheck/checker/front/code/address_hashing.hpp>
#include <lockcheck/checker/front/code/assembly.hpp>

namespace lockcheck::checker {
namespace {

using Arithmetic = Instruction::Arithmetic;

constexpr int kAddressBits = 47;
constexpr int kBitsForHighTag = 16;
/// Sooner or later a random seed equals the low half of some address. A hash has one from its first runs on.
constexpr int kLooksForLowHalf = 8;
constexpr std::uint64_t kLargestTag = 7;
/// No object is this large, so to add more is no step within one.
constexpr std::int64_t kLargestOffset = 1 << 24;

bool is_offset(std::uint64_t value, int width) {
  const std::int64_t number = width == sizeof(Address) ? std::int64_t(value) : std::int32_t(value);
  return number < kLargestOffset && number > -kLargestOffset;
}

/// Of the object that holds this address. The bits below it are free for a tag, and the others depend on the layout.
std::size_t sure_alignment_at(Address address, const Computation& computation) {
  const std::optional<Names::Extent> object = computation.names.extent_at(address);
  const bool is_allocated = computation.space.place_of(address).area == AddressSpace::Area::heap;
  return object && object->type && !is_allocated ? alignment_of(*object->type) : alignof(std::max_align_t);
}

}  // namespace

bool may_hash(const Instruction& instruction) {
  const Arithmetic arithmetic = instruction.arithmetic;
  if (arithmetic == Arithmetic::other || arithmetic >= Arithmetic::subtracts || instruction.width < 4 ||
      instruction.moves_stack_pointer())
    return false;
  const std::optional<std::uint64_t>& immediate = instruction.inputs.back().immediate;
  return arithmetic <= Arithmetic::masks || !immediate || !is_offset(*immediate, instruction.width);
}

bool may_order(const Instruction& instruction, const Instruction& next) {
  const bool compares =
      instruction.arithmetic == Arithmetic::compares || instruction.arithmetic == Arithmetic::subtracts;
  return compares && next.tests_order && instruction.width == sizeof(Address) && !instruction.inputs.back().immediate;
}

bool hashes_address(const Computation& computation) {
  const Instruction& instruction = computation.instruction;
  const Fiber& fiber = computation.fiber;
  const AddressSpace& space = computation.space;
  const auto is_address = [&](const Input& input) {
    std::uint64_t value = instruction.value_of(input, fiber);
    if (instruction.arithmetic == Arithmetic::scrambles && value % (std::uint64_t{1} << kAddressBits) > UINT32_MAX)
      value %= std::uint64_t{1} << kAddressBits;  // less its tag
    return (value > UINT32_MAX || computation.looks < kLooksForLowHalf) && space.is_address(value);
  };
  if (std::ranges::none_of(instruction.inputs, is_address)) return false;
  const std::uint64_t left = instruction.value_of(instruction.inputs.front(), fiber);
  const std::uint64_t right = instruction.value_of(instruction.inputs.back(), fiber);
  const auto is_new_number = [&](std::uint64_t result) {
    result &= ~std::uint64_t{0} >> (64 - std::min(8 * instruction.width, kAddressBits));
    return result > kLargestTag && !space.is_address(result);
  };
  const bool are_both_large = !is_offset(left, instruction.width) && !is_offset(right, instruction.width);
  switch (instruction.arithmetic) {
    case Arithmetic::shifts_right: {
      const Instruction& next = computation.next;
      const bool only_aligns = next.arithmetic == Arithmetic::shifts_left && next.inputs.back().immediate == right;
      return right % 64 < kAddressBits && !only_aligns;
    }
    case Arithmetic::shifts_left:  // the compiler multiplies so
      return right % 64 != kBitsForHighTag;
    case Arithmetic::masks:  // one that keeps the top bits aligns, or clears a field of a register that is reused
      if (const auto [mask, address] = std::minmax(left, right); mask <= kLargestTag)
        return mask >= sure_alignment_at(space.widened(address), computation);
      return std::min(left, right) < std::uint64_t{kLargestOffset} && is_new_number(left & right);
    case Arithmetic::flips:
      return are_both_large && is_new_number(left ^ right);
    case Arithmetic::adds:
      return are_both_large && is_new_number(left + right);
    default: {
      // A function that returns a bool sets only the lowest byte, and may leave part of an address above it.
      const bool may_be_bool =
          instruction.inputs.back().immediate == std::uint64_t(Probe::result) && std::uint8_t(left) <= 1;
      return !may_be_bool;
    }
  }
}

bool orders_objects(const Computation& computation) {
  const Instruction& instruction = computation.instruction;
  const auto [low, high] = std::minmax({instruction.value_of(instruction.inputs.front(), computation.fiber),
                                        instruction.value_of(instruction.inputs.back(), computation.fiber)});
  const std::optional<Names::Extent> first = computation.names.extent_at(low);
  const std::optional<Names::Extent> second = computation.names.extent_at(high);
  if (!first || !second || first->start == second->start) return false;
  const bool is_end_of_array = first->type && is_array(*first->type) && high == first->start + size_of(*first->type);
  return !is_end_of_array;
}

bool takes_address_apart(Address address, int bytes, const AddressSpace& space) {
  // The lowest byte alone may be read for its tag.
  if (bytes > 2 || address % sizeof(Address) != Address(bytes)) return false;
  if (space.place_of(address).area != AddressSpace::Area::stack) return false;
  const Address word = *pointer_to<Address>(address - bytes);
  return word > UINT32_MAX && space.is_address(word);
}

}  // namespace lockcheck::checker
