#include <algorithm>
#include <lockcheck/checker/front/runtime/address_hashing.hpp>

namespace lockcheck::checker {
namespace {

using Arithmetic = Instruction::Arithmetic;

constexpr std::size_t kLowHalfBytes = 4;
/// A truncated or tagged address is recognised only in an instruction's first few runs. A real hash sees an address
/// from the start, whereas a random number sooner or later looks like one.
constexpr int kLooksForDisguise = 8;
constexpr std::uint64_t kLargestTag = 7;

bool is_offset(std::uint64_t value, int width) {
  const std::int64_t number = width == sizeof(Address) ? std::int64_t(value) : std::int32_t(value);
  return Address(number) + kLargestOffset < 2 * kLargestOffset;
}

/// Whether it is the filler of unset memory, perhaps with an offset.
bool is_unset(std::uint64_t value) {
  constexpr std::uint64_t kFilled = ~std::uint64_t{0} / UINT8_MAX * std::uint8_t(AddressSpace::kUnset);
  return is_offset(value - kFilled, sizeof value);
}

/// Also true of an address that is shifted up to make room for a tag.
bool looks_like_address(std::uint64_t value, const AddressSpace& space) {
  const std::uint64_t above_tag = value >> kBitsForHighTag;
  return space.is_address(value) || (above_tag > UINT32_MAX && space.is_address(above_tag));
}

/// The bits of this address that differ between layouts: all above the alignment of the object that holds it.
std::uint64_t layout_bits_of(Address address, const Names& names) {
  const std::optional<Names::Extent> object = names.extent_at(address);
  return kAddressMask & -std::uint64_t(object ? object->alignment : alignof(std::max_align_t));
}

/// Clang also compares by subtracting, or by negating.
bool compares(const Instruction& instruction, const Instruction& next) {
  return instruction.arithmetic == Arithmetic::compares || (instruction.may_compare && next.reads_flags);
}

bool reads_piece(const MemoryOperand& operand) { return operand.reads && std::size_t(operand.bytes) < kLowHalfBytes; }

bool may_compute_hash(const Instruction& instruction) {
  const Arithmetic arithmetic = instruction.arithmetic;
  if (instruction.inputs.empty() || arithmetic >= Arithmetic::compares || instruction.width < int(kLowHalfBytes) ||
      instruction.moves_stack_pointer())
    return false;
  const std::optional<std::uint64_t>& immediate = instruction.inputs.back().immediate;
  if (arithmetic <= Arithmetic::masks || !immediate) return true;
  return arithmetic < Arithmetic::adds ? *immediate >= kLargestOffset : !is_offset(*immediate, instruction.width);
}

/// An instruction is harmless if its result is an address again, or is the same in every layout.
bool computes_hash(const Computation& computation) {
  const Instruction& instruction = computation.instruction;
  const AddressSpace& space = computation.space;
  const auto is_address = [&](const Input& input) {
    const std::uint64_t value = instruction.value_of(input, computation.fiber);
    const bool is_plain = value > UINT32_MAX && value <= kAddressMask;
    return is_plain ? space.is_address(value)
                    : computation.looks < kLooksForDisguise && looks_like_address(value, space);
  };
  if (compares(instruction, computation.next) || std::ranges::none_of(instruction.inputs, is_address)) return false;
  const std::uint64_t left = instruction.value_of(instruction.inputs.front(), computation.fiber);
  const std::uint64_t right = instruction.value_of(instruction.inputs.back(), computation.fiber);
  // A guess at unset memory is reported as that, if a run really computes with it.
  if (is_unset(left) || is_unset(right)) return false;
  const std::uint64_t all_bits = ~std::uint64_t{0} >> (64 - 8 * instruction.width);
  const auto is_new_number = [&](std::uint64_t result) {
    return (result & all_bits & kAddressMask) > kLargestTag && !looks_like_address(result & all_bits, space);
  };
  switch (instruction.arithmetic) {
    case Arithmetic::shifts_right: {
      const Instruction& next = computation.next;
      const bool only_aligns = next.arithmetic == Arithmetic::shifts_left && next.inputs.back().immediate == right;
      const bool drops_tag = right == kBitsForHighTag && !space.is_address(left);
      return right % 64 < kAddressBits && !only_aligns && !drops_tag;
    }
    case Arithmetic::shifts_left:  // the compiler multiplies so
      return right % 64 != kBitsForHighTag;
    case Arithmetic::masks: {
      const auto [word, mask] =
          is_address(instruction.inputs.front()) ? std::pair(left, right) : std::pair(right, left);
      const Address address = space.widened(word);
      const std::uint64_t layout_bits =
          address != 0 ? layout_bits_of(address, computation.names) : kAddressMask << kBitsForHighTag;
      // A mask that keeps the top bit aligns, or clears a field of a register that is reused.
      return mask <= all_bits / 2 && (mask & layout_bits) != 0 && !looks_like_address(left & right, space);
    }
    case Arithmetic::flips:
      return std::min(left, right) >= kLargestOffset && is_new_number(left ^ right);
    case Arithmetic::joins:
      return std::min(left, right) >= kLargestOffset && is_new_number(left | right);
    case Arithmetic::adds:
      return !is_offset(left, instruction.width) && !is_offset(right, instruction.width) && is_new_number(left + right);
    case Arithmetic::subtracts:
      return !std::ranges::all_of(instruction.inputs, is_address) && !is_offset(right, instruction.width) &&
             is_new_number(left - right);
    default:
      return true;
  }
}

}  // namespace

bool may_hash(const Instruction& instruction) {
  return may_compute_hash(instruction) || std::ranges::any_of(instruction.memory, reads_piece);
}

bool may_order(const Instruction& instruction, const Instruction& next) {
  const bool relates = compares(instruction, next) ? next.tests_order : instruction.arithmetic == Arithmetic::subtracts;
  return relates && instruction.width == sizeof(Address) && !instruction.inputs.back().immediate;
}

bool hashes_address(const Computation& computation) {
  const auto reads_piece_of_address = [&](const MemoryOperand& operand) {
    return reads_piece(operand) && holds_piece_of_address(operand.address(computation.fiber), operand.bytes,
                                                          computation.space, computation.names);
  };
  return std::ranges::any_of(computation.instruction.memory, reads_piece_of_address) ||
         (may_compute_hash(computation.instruction) && computes_hash(computation));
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

bool is_piece_of_address(std::uint64_t word, std::size_t first_byte, std::size_t bytes, const AddressSpace& space,
                         const Names& names) {
  const Address address = space.widened(word);
  if (bytes >= kLowHalfBytes || first_byte >= kLowHalfBytes || word <= UINT32_MAX || address == 0) return false;
  const std::uint64_t piece = ((std::uint64_t{1} << (8 * bytes)) - 1) << (8 * first_byte);
  return (piece & layout_bits_of(address, names)) != 0;
}

bool holds_piece_of_address(Address address, std::size_t bytes, const AddressSpace& space, const Names& names) {
  for (std::size_t first_byte = 0; bytes < kLowHalfBytes && first_byte < kLowHalfBytes; ++first_byte) {
    const std::optional<std::uint64_t> word = space.word_at(address - first_byte);
    // Neighbours that are read as one word can look like an address with a tag.
    if (!word || ((address - first_byte) % sizeof(Address) != 0 && *word > kAddressMask)) continue;
    if (is_piece_of_address(*word, first_byte, bytes, space, names)) return true;
  }
  return false;
}

}  // namespace lockcheck::checker
