#include <algorithm>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/runtime/frames.hpp>

namespace lockcheck::checker {

Frames::Function* Frames::function_at(Address instruction) {
  if (const auto known = by_instruction_.find(instruction); known != by_instruction_.end()) return known->second;
  auto range = image_.functions().upper_bound(instruction);
  if (range == image_.functions().begin() || instruction >= (--range)->second) return nullptr;
  const auto [entry, fresh] = functions_.try_emplace(range->first);
  Function& function = entry->second;
  if (fresh) {
    std::tie(function.start, function.end) = *range;
    function.lifetimes = lifetimes_in(code_, function.start, function.end, unwinds_,
                                      [this](const Instruction& call) { return inputs_of(call); });
  }
  // A recursive function has no lifetimes yet while they are being computed.
  return function.lifetimes.contains(instruction) ? by_instruction_[instruction] = &function : nullptr;
}

RegisterSet Frames::inputs_of(const Instruction& call) {
  if (const auto import = code_.import_called_by(call)) return import_inputs_[*import];
  const Function* const callee = call.target ? function_at(*call.target) : nullptr;
  return (callee != nullptr ? callee->lifetimes.at(*call.target).registers : any_input_registers()) &
         ~callee_saved_registers();
}

const std::vector<Frames::Frame>* Frames::walk(const Fiber& fiber, Address address) {
  walked_.clear();
  Address low = fiber.frames_start();
  for (Fiber::Call call = fiber.innermost_call(); call.next_instruction != Fiber::stub(Fiber::kReturned);
       call = call.outer()) {
    Function* const function = function_at(call.next_instruction);
    const Address end = call.base + Fiber::kFrameRecordBytes;
    if (function == nullptr || call.base < low || end > fiber.top()) return nullptr;
    walked_.push_back({function, call.next_instruction, low, call.base});
    if (address < end) break;
    low = end;
  }
  return &walked_;
}

bool Frames::stop_assuming() {
  const auto start = reinterpret_cast<Address>(image_.code().data());
  code_.switch_on_hooks(start, start + image_.code().size());
  return std::exchange(assumes_, false);
}

bool Frames::note_trap(const Fiber& fiber) {
  return assumes_ && function_at(fiber.next_instruction()) == nullptr && stop_assuming();
}

void Frames::blank_dead_slots(const Frame& frame, const Needs& needs, const AddressSpace& space) {
  std::vector<Byte>& bytes = frame.function->bytes;
  const std::size_t size = frame.base - frame.low;
  if (bytes.size() < size) bytes.resize(size);
  for (Address word = frame.low; word < frame.base; word += sizeof(Address)) {
    const auto index_of = [&](unsigned byte) { return frame.base - 1 - word - byte; };
    unsigned live = 0;
    for (unsigned byte = 0; byte < sizeof(Address) && word + byte < frame.base; ++byte) {
      const std::size_t index = index_of(byte);
      if (bytes[index] == kKept || (index < needs.slots.size() && needs.slots[index])) live |= 1U << byte;
    }
    // If only a piece of an address were left, it would not be known as one when it is read (address_hashing.hpp).
    constexpr unsigned kLowHalf = 0xF;
    const Address value = *pointer_to<Address>(word);
    if ((live & kLowHalf) != 0 && (live & kLowHalf) != kLowHalf && value > UINT32_MAX && space.is_address(value))
      continue;
    for (unsigned byte = 0; byte < sizeof(Address) && word + byte < frame.base; ++byte) {
      if ((live >> byte & 1U) == 0 && std::exchange(*pointer_to(word + byte), kBlankStack) != kBlankStack)
        bytes[index_of(byte)] = kBlanked;
    }
  }
}

bool Frames::blank_dead_values(Fiber& fiber, const AddressSpace& space, std::optional<std::size_t> import) {
  RegisterSet needed = RegisterSet().set();
  if (assumes_) {
    if (walk(fiber, fiber.top()) == nullptr) return stop_assuming();
    needed.reset();
    for (auto frame = walked_.rbegin(); frame != walked_.rend(); ++frame) {
      const Needs& needs = frame->function->lifetimes.at(frame->next_instruction);
      needed = needs.registers | ((needs.returned | (unwinds_ ? callee_saved_registers() : RegisterSet{})) & needed);
      blank_dead_slots(*frame, needs, space);
    }
  }
  if (import) needed = (needed & callee_saved_registers()) | import_inputs_[*import];
  fiber.keep_only(needed);
  return false;
}

bool Frames::note_read(const Fiber& fiber, Address address, std::size_t bytes) {
  if (!assumes_) return false;
  if (walk(fiber, address + bytes - 1) == nullptr) return stop_assuming();
  bool was_blanked = false;
  for (const Frame& frame : walked_) {
    std::vector<Byte>& known = frame.function->bytes;
    for (Address at = std::max(address, frame.low); at < std::min(address + bytes, frame.base); ++at) {
      if (known.size() < frame.base - at) known.resize(frame.base - at);
      was_blanked = std::exchange(known[frame.base - 1 - at], kKept) == kBlanked || was_blanked;
    }
  }
  return was_blanked;
}

bool Frames::publish(const Fiber& fiber, Address address) {
  if (!assumes_ || address < fiber.frames_start()) return false;
  if (walk(fiber, address) == nullptr) return stop_assuming();
  const Frame& frame = walked_.back();
  published_frames_.emplace(frame.low, frame.base);
  if (std::exchange(frame.function->is_published, true)) return false;
  code_.switch_on_hooks(frame.function->start, frame.function->end);
  return true;
}

/// An address in no published frame has reached the other thread in a form that was not recognised.
bool Frames::note_visit(Address address) {
  const auto holds = [&](const auto& frame) { return frame.first <= address && address < frame.second; };
  return assumes_ && std::ranges::none_of(published_frames_, holds) && stop_assuming();
}

bool Frames::is_published(const Fiber& fiber, Address address) {
  if (address + sizeof(Address) < fiber.frames_start()) return false;  // a push writes just below
  return !assumes_ || walk(fiber, address) == nullptr || walked_.back().function->is_published;
}

bool Frames::keeps_to_itself(const Fiber& fiber) {
  return assumes_ && !function_at(fiber.next_instruction())->is_published;
}

std::optional<Fiber::Call> Frames::holder_of(const Fiber& fiber, Address address) {
  if (!assumes_ || address < fiber.frames_start() || walk(fiber, address) == nullptr || walked_.empty())
    return std::nullopt;
  return Fiber::Call{walked_.back().next_instruction, walked_.back().base};
}

bool Frames::may_be_unwritten(const Fiber& fiber, const MemoryOperand& slot) {
  const Function& function = *function_at(fiber.next_instruction());
  return slot.displacement < 0 && function.lifetimes.at(function.start).slots[std::size_t(-slot.displacement - 1)];
}

bool Frames::note_suspect(const Fiber& fiber, Address address) {
  if (!holder_of(fiber, address) || std::exchange(walked_.back().function->has_suspects, true)) return false;
  code_.switch_on_hooks(walked_.back().function->start, walked_.back().function->end);
  return true;
}

}  // namespace lockcheck::checker
