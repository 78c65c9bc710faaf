#include <cstring>
#include <lockcheck/checker/front/runtime/pauses.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {
namespace {

/// Odd, so that an inner loop's counter does not seem to stand still.
constexpr std::size_t kPausesPerLook = 1001;
constexpr std::uint32_t kSignedTop = INT32_MAX;
constexpr std::uint32_t kUnsignedTop = UINT32_MAX;

std::uint32_t word_at(std::string_view stack, std::size_t at) {
  std::uint32_t word = 0;
  if (at + sizeof word <= stack.size()) std::memcpy(&word, &stack[at], sizeof word);
  return word;
}

/// Tries the ends of the types in turn, since it knows neither the counter's width nor its sign. The next word is its
/// upper half only if a carry has just changed it.
void move_on(std::uint32_t* counter, bool rises, bool has_carried) {
  if (!rises) {
    counter[0] = 1;
    if (has_carried) counter[1] = 0;
  } else if (has_carried) {
    counter[0] = kUnsignedTop - 1;
    counter[1] = counter[1] < kSignedTop ? kSignedTop : kUnsignedTop;
  } else {
    counter[0] = (counter[0] < kSignedTop ? kSignedTop : kUnsignedTop) - 1;
  }
}

}  // namespace

bool Pauses::hurries(Fiber& fiber) {
  if (++count_ < kMostPauses || count_ % kPausesPerLook != 0 || left_alone_.contains(fiber.next_instruction()))
    return false;
  const std::string now(fiber.stack());
  const bool is_comparable =
      count_ >= kMostPauses + 2 * kPausesPerLook && stacks_[0].size() == now.size() && stacks_[1].size() == now.size();
  bool has_moved = false;
  for (std::size_t at = 0; is_comparable && at < now.size(); at += sizeof(std::uint32_t)) {
    const auto first = std::int32_t(word_at(stacks_[1], at) - word_at(stacks_[0], at));
    const auto second = std::int32_t(word_at(now, at) - word_at(stacks_[1], at));
    const auto is_small = [](std::int64_t change) {
      return change != 0 && std::abs(change) <= std::int64_t{kPausesPerLook};
    };
    if (!is_small(first) || !is_small(second) || (first > 0) != (second > 0)) continue;
    const std::size_t upper = at + sizeof(std::uint32_t);
    const bool has_wrapped = (word_at(now, at) < word_at(stacks_[0], at)) == (first > 0);
    move_on(pointer_to<std::uint32_t>(fiber.top() - now.size() + at), first > 0,
            has_wrapped && word_at(now, upper) != word_at(stacks_[0], upper));
    has_moved = true;
  }
  // After a move, the next two looks must see the counter run on from there.
  stacks_[0] = has_moved ? "" : std::move(stacks_[1]);
  stacks_[1] = fiber.stack();
  if (has_moved && ++moves_ > kMostMoves) left_alone_.insert(fiber.next_instruction());
  return has_moved;
}

}  // namespace lockcheck::checker
