#include <algorithm>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/runtime/locals.hpp>
#include <lockcheck/checker/front/runtime/names.hpp>

namespace lockcheck::checker {
namespace {

const DebugInfo::Local* local_at(const std::vector<DebugInfo::Local>& locals, Address base, Address address,
                                 std::size_t bytes) {
  const auto found = std::ranges::find_if(locals, [&](const DebugInfo::Local& local) {
    const Address start = base + Address(local.offset);
    return address >= start && address + bytes <= start + size_of(local.type);
  });
  return found == locals.end() || found->name.empty() ? nullptr : &*found;
}

}  // namespace

const DebugInfo::Local* Locals::out_of_scope(const Fiber& fiber, Address address, std::size_t bytes) {
  const std::optional<Fiber::Call> holder = is_optimised_ ? std::nullopt : frames_.holder_of(fiber, address);
  if (!holder) return nullptr;
  const std::vector<DebugInfo::Local>& ended = debug_.ended_locals_at(holder->next_instruction);
  const DebugInfo::Local* const local = local_at(ended, holder->base, address, bytes);
  return local == nullptr || is_cleaning_up(*holder) ? nullptr : local;
}

const DebugInfo::Local* Locals::overrun_by(const Fiber& fiber, Address address, std::size_t bytes) {
  const std::optional<Fiber::Call> holder =
      is_optimised_ || bytes == 0 ? std::nullopt : frames_.holder_of(fiber, address);
  if (!holder) return nullptr;
  const std::vector<DebugInfo::Local>& locals = debug_.locals_at(holder->next_instruction);
  const DebugInfo::Local* const local = local_at(locals, holder->base, address, 1);
  return local != nullptr && is_array(local->type) && local_at(locals, holder->base, address, bytes) == nullptr
             ? local
             : nullptr;
}

/// Clang places the calls of a block's destructors and cleanup functions just outside the block. Such a call is given
/// an address that does not come from a variable: it is computed, or was spilled, or is still in its register.
bool Locals::is_cleaning_up(const Fiber::Call& call) {
  const Address callee = frames_.callee_before(call.next_instruction) + 1;
  if (debug_.function_name_at(callee).starts_with('~')) return true;
  const std::vector<DebugInfo::Local>& ended = debug_.ended_locals_at(call.next_instruction);
  const std::optional<PassedSlot> slot = slot_passed_to_call(call.next_instruction);
  if (!slot) {
    return debug_.ended_locals_at(start_of_direct_call(call.next_instruction)).size() < ended.size() &&
           std::ranges::any_of(ended, [&](const auto& local) { return debug_.could_clean_up(callee, local); });
  }
  const Address address = call.base + Address(slot->offset);
  if (slot->by_address) return local_at(ended, call.base, address, 1) != nullptr;
  return local_at(debug_.locals_at(call.next_instruction), call.base, address, 1) == nullptr &&
         local_at(ended, call.base, *pointer_to<Address>(address), 1) != nullptr;
}

Value Locals::as_loaded(const Fiber& fiber, Value value) {
  const Address address = value & kAddressMask;
  const bool is_own = fiber.top() - address - 1 < Fiber::kSize;
  return is_own && marks_ended_frames_ && !frames_.is_published(fiber, address) ? value ^ kEndedBit : value;
}

bool Locals::has_ended_frame(Value value) const { return space_.is_on_a_stack((value & kAddressMask) ^ kEndedBit); }

bool Locals::note_comparison(Value one, Value other) {
  return (one ^ other) == kEndedBit && (has_ended_frame(one) || has_ended_frame(other)) &&
         std::exchange(marks_ended_frames_, false);
}

bool Locals::watches(const Fiber& fiber, const MemoryOperand& slot) {
  if (is_optimised_) return false;
  return frames_.has_suspects(fiber) ||
         (slot.reads && frames_.may_be_unwritten(fiber, slot) && debug_.site_of(fiber.next_instruction()).line != 0);
}

std::optional<Locals::Unset> Locals::unset_at(const Fiber& fiber, Address address, std::size_t bytes,
                                              bool& has_learnt) {
  if (is_optimised_ || bytes > sizeof(Value) ||
      std::string_view(pointer_to(address), bytes).find_first_not_of(kBlankStack) != std::string_view::npos)
    return std::nullopt;
  const std::optional<Fiber::Call> holder = frames_.holder_of(fiber, address);
  // Above the frame pointer lie the arguments, which the caller has written.
  if (!holder || address >= holder->base || debug_.site_of(holder->next_instruction).line == 0) return std::nullopt;
  const DebugInfo::Local* const local =
      local_at(debug_.locals_at(holder->next_instruction), holder->base, address, bytes);
  const auto path = local == nullptr
                        ? std::nullopt
                        : path_to_scalar(local->type, address - holder->base - Address(local->offset), bytes);
  if (!path) return std::nullopt;
  has_learnt = frames_.note_suspect(fiber, address) || has_learnt;
  for (Address byte = address; byte < address + bytes; ++byte) has_learnt = suspects_.insert(byte).second || has_learnt;
  if (written_.lower_bound(address) != written_.lower_bound(address + bytes)) return std::nullopt;
  return Unset{local->name + *path, size_of(local->type) != bytes && !(is_array(local->type) && path->ends_with(']'))};
}

bool Locals::holds_unset(const Fiber& fiber, Address address, std::size_t bytes, bool& has_learnt) {
  constexpr std::size_t kLargestCopy = 256;
  bool is_found = false;
  for (const std::size_t part : {sizeof(std::uint32_t), sizeof(std::uint64_t)}) {
    for (std::size_t at = 0; part < bytes && bytes <= kLargestCopy && at + part <= bytes; at += part)
      is_found = unset_at(fiber, address + at, part, has_learnt) || is_found;
  }
  return is_found;
}

void Locals::note_write(const Fiber& fiber, Address address, std::size_t bytes, bool is_set) {
  if (suspects_.empty()) return;
  written_.erase(written_.begin(), written_.lower_bound(fiber.frames_start()));
  for (auto byte = suspects_.lower_bound(address); byte != suspects_.end() && *byte < address + bytes; ++byte)
    is_set ? void(written_.insert(*byte)) : void(written_.erase(*byte));
}

std::uint32_t Locals::save(const Fiber& fiber, std::string& state) {
  // A byte with any other value is known to be set.
  std::erase_if(written_,
                [&](Address byte) { return byte < fiber.frames_start() || *pointer_to(byte) != kBlankStack; });
  for (const Address& byte : written_) state.append(reinterpret_cast<const char*>(&byte), sizeof byte);
  return std::uint32_t(written_.size());
}

void Locals::restore(std::uint32_t entries, std::string_view& state) {
  written_.clear();
  for (Address byte = 0; entries-- > 0; written_.insert(byte))
    state.remove_prefix(state.copy(reinterpret_cast<char*>(&byte), sizeof byte));
}

}  // namespace lockcheck::checker
