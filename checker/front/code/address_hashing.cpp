#include <algorithm>
#include <lockcheck/checker/front/code/address_hashing.hpp>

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

}  // namespace

bool may_hash(const Instruction& instruction) {
  const Arithmetic arithmetic = instruction.arithmetic;
  if (arithmetic == Arithmetic::other || arithmetic >= Arithmetic::subtracts || instruction.width < 4 ||
      instruction.moves_stack_pointer())
    return false;
  const std::optional<std::uint64_t>& immediate = instruction.inputs.back().immediate;
  if (arithmetic == Arithmetic::masks) return !immediate || *immediate > kLargestTag;
  return arithmetic < Arithmetic::masks || !immediate || !is_offset(*immediate, instruction.width);
}

bool hashes_address(const Instruction& instruction, const Instruction& next, int looks, const Fiber& fiber,
                    const AddressSpace& space) {
  const auto is_address = [&](const Input& input) {
    std::uint64_t value = instruction.value_of(input, fiber);
    if (instruction.arithmetic == Arithmetic::scrambles && value % (std::uint64_t{1} << kAddressBits) > UINT32_MAX)
      value %= std::uint64_t{1} << kAddressBits;  // less its tag
    return (value > UINT32_MAX || looks < kLooksForLowHalf) && space.is_address(value);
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
      const bool only_aligns = next.arithmetic == Arithmetic::shifts_left && next.inputs.back().immediate == right;
      return right % 64 < kAddressBits && !only_aligns;
    }
    case Arithmetic::shifts_left:  // the compiler multiplies so
      return right % 64 != kBitsForHighTag;
    case Arithmetic::masks:  // one that keeps the top bits aligns, or clears a field of a register that is reused
      return std::min(left, right) < std::uint64_t{kLargestOffset} && is_new_number(left & right);
    case Arithmetic::flips:
      return are_both_large && is_new_number(left ^ right);
    case Arithmetic::adds:
      return are_both_large && is_new_number(left + right);
    default:
      return true;
  }
}

}  // namespace lockcheck::checker
