#include <dlfcn.h>
#include <fmt/format.h>

#include <cstring>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/runtime/address_hashing.hpp>
#include <lockcheck/checker/front/runtime/byte_ranges.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>
#include <lockcheck/checker/front/runtime/processor.hpp>

namespace lockcheck::checker {
namespace {

using Role = Instruction::Role;

/// A thread that loads its own memory this often in one step may be waiting for another thread to write there.
constexpr int kMostPrivateLoads = 100'000;
/// An instruction that sees no address in this many runs is plain arithmetic, and its hook is switched off for speed.
constexpr int kMostLooksForAddress = 100'000;
/// After this many accesses to private globals, a run goes on without their hooks.
constexpr int kMostWatchedAccesses = 1000;

}  // namespace

void Processor::begin() {
  if (!code_.addresses.hashed.empty()) runtime_.shape().hashes_address = code_.addresses.hashed;
  runtime_.shape().orders_addresses = code_.addresses.ordered;
  has_yet_to_store_ = false;
  locked_.reset();
  code_.resume_hooks();
  loops_.begin();
  private_global_accesses_ = 0;
  private_loads_ = 0;
  private_stores_.clear();
}

void Processor::before(bool is_inline) {
  Fiber& fiber = runtime_.fiber();
  const Instruction& instruction = code_.at(fiber.next_instruction());
  if (is_inline && code_.is_hook(instruction)) return;  // it was an assembler's macro, whose body has its own
  if (is_inline && !code_.is_hook(code_.at(instruction.end()))) refuse(code_.at(instruction.end()), true);
  switch (instruction.role) {
    case Role::ordinary:
      return access(instruction, is_inline);
    case Role::locked:
      return locked(instruction);
    case Role::full_fence:
      return fence(Order::seq_cst);
    case Role::load_fence:
      return fence(Order::acquire);
    case Role::store_fence:
      return fence(Order::release);
    case Role::repeated_move:
    case Role::repeated_store:
      return repeat(instruction);
    case Role::time_stamp:
      return complete(instruction, fiber, runtime_.read_clock());
    case Role::pause:
      runtime_.pause();
      return complete(instruction, fiber);
    case Role::system_call:
      if (runtime_.is_constructing()) return;
      return complete(instruction, fiber, kernel_(runtime_, system_call_of(fiber)));
    case Role::control_block:
      return load_from_control_block(instruction);
    case Role::trap:
      runtime_.fail("the code traps", runtime_.site());
    case Role::unknown:
      // A constructor may ask what the processor can do.
      if (!runtime_.is_constructing() || !instruction.memory.empty()) refuse(instruction, is_inline);
  }
}

void Processor::refuse(const Instruction& instruction, bool is_inline) {
  runtime_.break_down(fmt::format("reaches the {} '{}', which cannot be modelled",
                                  is_inline ? "inline assembly" : "instruction", code_.text_of(instruction)));
}

void Processor::refuse_unhooked() {
  Fiber& fiber = runtime_.fiber();
  const auto& unhooked = runtime_.image().unhooked();
  const auto callee = unhooked.find(code_.at(fiber.next_instruction() - switched_off_hook().size()).target.value_or(0));
  runtime_.break_down(
      fmt::format("calls {}, which is compiled already, so its accesses cannot be seen. Add its file with --source",
                  callee == unhooked.end() ? "a function" : readable_name(callee->second)));
}

void Processor::load_from_control_block(const Instruction& instruction) {
  const MemoryOperand& field = instruction.memory.at(0);
  std::uint64_t value = 0;
  runtime_.read(thread_handle(runtime_.thread()) + field.address(runtime_.fiber()), &value, field.bytes);
  complete(instruction, runtime_.fiber(), value);
}

/// A pointer that the constructor has taken leads to the real function, and so does one in the library's own tables.
void Processor::watch_callee(const Instruction& call) {
  Fiber& fiber = runtime_.fiber();
  const Address callee = callee_of(call, fiber);
  const Image& image = runtime_.image();
  const bool is_ours = callee - reinterpret_cast<Address>(image.code().data()) < image.code().size() ||
                       callee - Fiber::stub(0) < Fiber::stub(Fiber::kReturned) - Fiber::stub(0);
  Dl_info found;
  if (is_ours || runtime_.is_constructing() || dladdr(pointer_to(callee), &found) == 0) return;
  const auto import = std::ranges::find(image.imports(), callee, &Image::Import::real);
  if (import == image.imports().end()) {
    runtime_.break_down(
        fmt::format("calls {} through a pointer, which cannot be modelled",
                    found.dli_sname == nullptr ? "a library function" : readable_name(found.dli_sname)));
  }
  fiber.next_instruction() = call.end();
  fiber.insert_call(*pointer_to<Address>(import->slots.at(0)));
}

/// Returns whether the hook is still needed.
bool Processor::watch_comparison(const Instruction& instruction) {
  using enum Instruction::Arithmetic;
  const Instruction::Arithmetic arithmetic = instruction.arithmetic;
  if ((arithmetic != compares && arithmetic != subtracts && arithmetic != flips) ||
      instruction.width < int(sizeof(std::uint32_t)) || instruction.inputs.size() != 2 ||
      instruction.inputs[1].immediate || std::ranges::any_of(instruction.memory, &MemoryOperand::writes))
    return false;
  const Value one = instruction.value_of(instruction.inputs[0], runtime_.fiber());
  runtime_.watch_comparison(one, instruction.value_of(instruction.inputs[1], runtime_.fiber()));
  int& looks = code_.addresses.looks_for_blocks[instruction.address];
  for (const Address address : {one & kAddressMask, one >> kBitsForHighTag, runtime_.space().widened(one)}) {
    if (runtime_.space().position_of(address).area == AddressSpace::Area::heap) looks = -1;
  }
  return looks < 0 || ++looks < kMostLooksForAddress;
}

void Processor::fence(Order order) {
  if (runtime_.is_constructing()) return;
  runtime_.shape().uses_assembly = runtime_.shape().uses_assembly || order == Order::seq_cst;
  runtime_.perform({.kind = Kind::fence, .order = order}, {"fence", runtime_.site()});
}

bool Processor::is_direct(const Instruction& instruction, const MemoryOperand& operand, Address address,
                          bool is_inline) {
  const Fiber& fiber = runtime_.fiber();
  if (is_inline && operand.is_relative_to_stack_pointer() && operand.reads && address < fiber.frames_start())
    runtime_.break_down("keeps data below the stack pointer in inline assembly, which cannot be modelled");
  if (!operand.is_frame_slot()) runtime_.require_in_scope(address, operand.bytes);
  const bool is_private = operand.is_frame_slot() && !runtime_.is_constructing() &&
                          runtime_.is_direct(address, operand.bytes, false, false);
  if (is_private && operand.reads && !is_inline) {
    const std::string unset = runtime_.guess_unset_local(address, operand.bytes);
    if (!unset.empty() && instruction.arithmetic == Instruction::Arithmetic::compares)
      runtime_.fail("what it does depends on " + unset + ", which was never set", runtime_.site());
  }
  return runtime_.is_direct(address, operand.bytes, operand.reads && !operand.is_frame_slot(), operand.writes);
}

bool Processor::watch_values(const Instruction& instruction) {
  const Fiber& fiber = runtime_.fiber();
  if (instruction.flow == Instruction::Flow::call && !instruction.target) return watch_callee(instruction), true;
  if (instruction.moves_stack_pointer()) {
    // A large frame would step right over the guard.
    using enum Instruction::Arithmetic;
    const Address value = instruction.value_of(instruction.inputs.back(), fiber);
    const Address lowest = instruction.arithmetic == sets_stack  ? value
                           : instruction.arithmetic == subtracts ? fiber.frames_start() - value
                           : instruction.arithmetic == adds      ? fiber.frames_start() + value
                                                                 : fiber.frames_start();
    if (!fiber.has_room_at(lowest)) runtime_.break_down(Fiber::kOverflows);
    const Address in_use = fiber.frames_start() - sizeof(Address);
    if (lowest < in_use) std::memset(pointer_to(lowest), kBlankStack, in_use - lowest);
    return true;
  }
  if (instruction.result_probe != Instruction::ResultProbe::none) return clean_result(instruction);
  const bool compares_blocks = watch_comparison(instruction);
  return watch_addresses(instruction) || compares_blocks;
}

bool Processor::watch_addresses(const Instruction& instruction) {
  const Fiber& fiber = runtime_.fiber();
  const auto after_hook = [&](const Instruction& one) -> const Instruction& {
    return code_.is_hook(one) ? code_.at(one.end()) : one;
  };
  if (!code_.addresses.hashed.empty()) return false;
  if (instruction.inputs.empty() && !may_hash(instruction)) return false;
  const Instruction& next = after_hook(after_hook(code_.at(instruction.end())));
  const bool watches_order = code_.addresses.ordered.empty() && may_order(instruction, next);
  if (!watches_order && !may_hash(instruction)) return false;
  const Computation computation{
      instruction, next, code_.addresses.looks[instruction.address]++, fiber, runtime_.space(), runtime_.names()};
  if (watches_order && orders_objects(computation))
    runtime_.shape().orders_addresses = code_.addresses.ordered = runtime_.place();
  if (hashes_address(computation)) runtime_.shape().hashes_address = code_.addresses.hashed = runtime_.place();
  return computation.looks < kMostLooksForAddress;
}

/// A function that returns a bool or the like sets only the lowest bytes of the register, and may leave part of an
/// address above them. Its caller would seem to cut that address down.
bool Processor::clean_result(const Instruction& probe) {
  const std::optional<Dwarf_Die> type = runtime_.debug().result_type_at(probe.end());
  if (!type || (probe.result_probe == Instruction::ResultProbe::boolean && !is_bool(*type))) return false;
  const std::size_t bytes = size_of(*type);
  if (bytes != 1 && bytes != 2) return false;
  Fiber& fiber = runtime_.fiber();
  if (runtime_.space().is_address(fiber.result()))
    fiber.set_result(fiber.result() & ((std::uint64_t{1} << (8 * bytes)) - 1));
  return true;
}

void Processor::access(const Instruction& instruction, bool is_inline) {
  Fiber& fiber = runtime_.fiber();
  const auto is_private_global = [&](const MemoryOperand& operand) {
    return operand.is_absolute() && runtime_.cells().private_globals().allows(runtime_.thread(), operand.displacement,
                                                                              operand.bytes, operand.writes);
  };
  // Another thread may run the same instruction, so these hooks are off for this run only.
  if (instruction.memory.size() == 1 && is_private_global(instruction.memory[0])) {
    if (watch_values(instruction) || ++private_global_accesses_ < kMostWatchedAccesses) return;
    code_.suspend_hook(start_of_direct_call(instruction.address));
    return code_.suspend_hook(instruction.end());
  }
  const auto is_idle = [&](const MemoryOperand& operand) {
    if (!operand.is_absolute())
      return operand.is_frame_slot() && frames_.keeps_to_itself(fiber) && !runtime_.locals().watches(fiber, operand);
    return !operand.writes && !runtime_.is_constructing() && !runtime_.cells().overlaps(operand.displacement, 1) &&
           runtime_.is_direct(operand.displacement, 1, true, false);
  };
  if (std::ranges::all_of(instruction.memory, is_idle)) {
    if (!watch_values(instruction)) code_.switch_off_hook_before(instruction);
    return code_.switch_off_hook(instruction.end());
  }
  // Memory is changed only once the last step is answered.
  std::array<std::optional<Wide>, 2> values;
  for (std::size_t index = 0; index < instruction.memory.size(); ++index) {
    const MemoryOperand& operand = instruction.memory[index];
    const Address address = operand.address(fiber);
    if (is_direct(instruction, operand, address, is_inline)) {
      if (!runtime_.is_constructing()) watch_for_private_wait(operand, address);
      continue;
    }
    if (operand.bytes > int(sizeof(Wide))) refuse(instruction, is_inline);
    runtime_.shape().uses_assembly = runtime_.shape().uses_assembly || is_inline;
    Wide& value = values.at(index).emplace(0);
    if (operand.reads && is_inline && operand.is_ordered()) {
      value = Access(runtime_, address, operand.bytes).load(Order::acquire);
    } else if (operand.reads) {
      runtime_.read(address, &value, operand.bytes);
    } else {
      runtime_.require_reachable(address, operand.bytes);
    }
  }
  for (std::size_t index = 0; index < instruction.memory.size(); ++index) {
    const MemoryOperand& operand = instruction.memory[index];
    if (!values[index]) continue;
    plant(operand.address(fiber), operand.reads ? &*values[index] : pointer_to<void>(operand.address(fiber)),
          operand.bytes);
    if (!operand.writes) continue;
    has_yet_to_store_ = true;
    runtime_.record().store_address = operand.address(fiber);
    runtime_.record().store_bytes = std::uint8_t(operand.bytes);
    runtime_.record().store_releases = is_inline && operand.is_ordered();
  }
  watch_values(instruction);
}

/// Gives a cell to a word of the thread's own on which it spins. Otherwise the word would get one only when another
/// thread reaches it, and no other thread runs until this one takes a step.
void Processor::watch_for_private_wait(const MemoryOperand& operand, Address address) {
  if (private_loads_ < kMostPrivateLoads) {
    private_loads_ += operand.reads ? 1 : 0;
    return;
  }
  const Fiber& fiber = runtime_.fiber();
  if (operand.writes) private_stores_.insert(address);
  if (!operand.reads || ++private_loads_ < 2 * kMostPrivateLoads || private_stores_.contains(address)) return;
  const bool may_be_known = runtime_.space().is_own(runtime_.thread(), address) &&
                            (address >= fiber.top() || frames_.is_published(fiber, address));
  if (may_be_known && operand.bytes <= int(sizeof(Value)) && !runtime_.cells().overlaps(address, operand.bytes))
    runtime_.cells().share(address, operand.bytes);
}

void Processor::locked(const Instruction& instruction) {
  locked_operand_ = instruction.memory.at(0);
  const Address address = locked_operand_.address(runtime_.fiber());
  const bool is_below_stack = locked_operand_.is_relative_to_stack_pointer() && locked_operand_.displacement < 0;
  if (is_below_stack || is_direct(instruction, locked_operand_, address, false)) return fence(Order::seq_cst);
  runtime_.shape().uses_assembly = true;
  // No step may follow this one's read, so whether the expected address is freed is asked before it.
  const auto expected =
      locked_operand_.bytes >= int(sizeof(Address)) ? expected_by(instruction, runtime_.fiber()) : std::nullopt;
  Heap& heap = runtime_.process().heap;
  const std::array is_freed{expected && heap.is_freed((*expected)[0]), expected && heap.is_freed((*expected)[1])};
  Access& access = locked_.emplace(runtime_, address, locked_operand_.bytes);
  access->as_barrier();
  const Wide value = access.begin_modify(instruction.mnemonic, Order::seq_cst);
  for (unsigned half = 0; expected && half < 2; ++half) {
    const auto seen = Value(value >> (64 * half));
    runtime_.start_over_if(runtime_.locals().note_comparison((*expected)[half], seen));
    if (is_freed[half]) heap.note_stale_comparison((*expected)[half], seen);
  }
  plant(address, &value, locked_operand_.bytes);
  locked_operand_.displacement = std::int64_t(address);
}

void Processor::repeat(const Instruction& instruction) {
  const std::optional<BlockTransfer> transfer = transfer_of(instruction, runtime_.fiber());
  if (!transfer) refuse(instruction, true);
  if (instruction.role == Role::repeated_store) {
    fill_bytes(runtime_, transfer->to, transfer->pattern, transfer->bytes);
  } else {
    move_bytes(runtime_, transfer->to, transfer->from, transfer->bytes);
  }
  complete(instruction, runtime_.fiber(), transfer->bytes);
}

void Processor::after() {
  ThreadRecord& record = runtime_.record();
  if (std::exchange(has_yet_to_store_, false))
    std::memcpy(record.stored, pointer_to(record.store_address), record.store_bytes);
  Wide value = 0;
  if (locked_) std::memcpy(&value, pointer_to(locked_operand_.displacement), locked_operand_.bytes);
  restore_memory();
  if (locked_) locked_->end_modify(value);
  locked_.reset();
  if (record.store_bytes == 0) return;
  std::memcpy(&value, record.stored, sizeof value);
  if (record.store_releases) {
    Access(runtime_, record.store_address, record.store_bytes).store(value, Order::release);
  } else {
    runtime_.write(record.store_address, &value, record.store_bytes);
  }
  record.store_address = record.store_bytes = 0;
  record.store_releases = false;
  std::memset(record.stored, 0, sizeof record.stored);
}

/// Copies an operand into real memory. The thread's own bytes that are in no cell are already up to date.
void Processor::plant(Address address, const void* bytes, std::size_t count) {
  const bool is_own = runtime_.space().is_own(runtime_.thread(), address);
  for (std::size_t index = 0; index < count; ++index) {
    if (is_own && !runtime_.cells().overlaps(address + index, 1)) continue;
    planted_.emplace_back(address + index,
                          std::exchange(*pointer_to(address + index), static_cast<const char*>(bytes)[index]));
  }
}

void Processor::restore_memory() {
  for (; !planted_.empty(); planted_.pop_back()) *pointer_to(planted_.back().first) = planted_.back().second;
}

}  // namespace lockcheck::checker
