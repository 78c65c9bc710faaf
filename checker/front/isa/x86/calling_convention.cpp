// The System V ABI of x86-64: where arguments and results are, and what a function's prologue saves.
#include <algorithm>
#include <cstring>
#include <lockcheck/checker/front/isa/instruction.hpp>
#include <lockcheck/checker/front/isa/x86/registers.hpp>
#include <utility>

namespace lockcheck::checker {

RegisterSet callee_saved_registers() {
  RegisterSet kept = whole(kRbx) | whole(kRsp) | whole(kRbp);
  for (int general = kR11 + 1; general < kRegisters; ++general) kept |= whole(general);
  return kept;
}

RegisterSet frame_registers() { return whole(kRsp) | whole(kRbp); }

RegisterSet argument_registers(int integers, int floats) {
  RegisterSet registers;
  for (int index = 0; index < integers; ++index) registers |= whole(kArgumentRegisters[index]);
  for (int index = 0; index < floats; ++index) registers.set(kFirstVector + index);
  return registers;
}

RegisterSet any_input_registers() { return RegisterSet().set().reset(kFlags); }

Arguments Fiber::arguments() const {
  Arguments values{};
  for (std::size_t index = 0; index < values.size(); ++index)
    values[index] = registers_of(*this).general[kArgumentRegisters[index]];
  return values;
}

std::uint64_t Fiber::float_argument(int index) const { return registers_of(*this).vector[index][0]; }
void Fiber::clear_argument(int index) { registers_of(*this).general[kArgumentRegisters[index]] = 0; }
std::uint64_t Fiber::result() const { return registers_of(*this).general[kRax]; }
void Fiber::set_result(std::uint64_t value) { registers_of(*this).general[kRax] = value; }
void Fiber::set_float_result(std::uint64_t bits) { registers_of(*this).vector[0][0] = bits; }
void Fiber::set_second_result(std::uint64_t value) { registers_of(*this).general[kRdx] = value; }

void Fiber::insert_call(Address function) {
  registers_of(*this).general[kRsp] -= sizeof(Address);
  next_instruction() = function;
}

Address ArgumentList::take(bool is_float) {
  constexpr std::uint32_t kVectorBytes = 16;
  constexpr std::uint32_t kIntegersEnd = kIntegerArguments * sizeof(Address);
  std::uint32_t& next = is_float ? next_float : next_integer;
  if (next >= kIntegersEnd + (is_float ? kFloatArguments * kVectorBytes : 0))
    return std::exchange(on_stack, on_stack + sizeof(Address));
  return saved_registers + std::exchange(next, next + (is_float ? kVectorBytes : std::uint32_t{sizeof(Address)}));
}

std::optional<Address> end_of_prologue(Address function) {
  constexpr std::string_view kPrologue = "\x55\x48\x89\xE5";  // push %rbp; mov %rsp, %rbp
  if (std::string_view(pointer_to(function), kPrologue.size()) != kPrologue) return std::nullopt;
  return function + kPrologue.size();
}

Address start_of_direct_call(Address return_address) { return return_address - switched_off_hook().size(); }

std::optional<PassedSlot> slot_passed_to_call(Address return_address) {
  const char* const call = pointer_to(start_of_direct_call(return_address));
  if (*call != '\xE8') return std::nullopt;
  std::int32_t far = 0;
  std::memcpy(&far, call - sizeof far, sizeof far);
  // `lea offset(%rbp), %rdi` and `mov offset(%rbp), %rdi`, with an offset of one byte or of four.
  const std::string_view before_near(call - 1 - 3, 3);
  const std::string_view before_far(call - sizeof far - 3, 3);
  if (before_near == "\x48\x8D\x7D") return PassedSlot{std::int8_t(call[-1]), true};
  if (before_near == "\x48\x8B\x7D") return PassedSlot{std::int8_t(call[-1]), false};
  if (before_far == "\x48\x8D\xBD") return PassedSlot{far, true};
  if (before_far == "\x48\x8B\xBD") return PassedSlot{far, false};
  return std::nullopt;
}

Unwinder::Unwinder(Fiber& fiber) : fiber_(fiber) { std::ranges::copy(registers_of(fiber).general, registers_.begin()); }

/// Unoptimised code pushes the callee-saved registers that it uses straight after its frame pointer.
void Unwinder::drop_frame(const Fiber::Call& call, Address function,
                          const std::function<std::uint64_t(Address)>& read) {
  constexpr std::uint8_t kPushRbx = 0x53;
  constexpr std::uint8_t kHighRegister = 0x41;
  constexpr std::uint8_t kPushR8 = 0x50;
  constexpr Address kPrologueBytes = 4;
  constexpr std::string_view kHookStarts = "\xE8\x0F";  // switched on, or off
  registers_[kRsp] = call.base + sizeof(Address);
  Address slot = call.base;
  for (const auto* at = pointer_to<std::uint8_t>(function + kPrologueBytes);;) {
    const bool is_high = at[0] == kHighRegister && at[1] > kPushR8 + 3 && at[1] < kPushR8 + 8;
    if (is_high || at[0] == kPushRbx) {
      registers_[is_high ? kR8 + at[1] - kPushR8 : kRbx] = read(slot -= sizeof(Address));
      at += is_high ? 2 : 1;
    } else if (kHookStarts.find(char(at[0])) != std::string_view::npos) {
      at += switched_off_hook().size();
    } else {
      return;
    }
  }
}

void Unwinder::land(const Fiber::Call& call, Address pad, std::int64_t selector) {
  registers_[kRbp] = call.base;
  registers_[kRdx] = std::uint64_t(selector);
  std::copy_n(registers_.begin(), kRegisters, registers_of(fiber_).general.begin());
  fiber_.next_instruction() = pad;
}

}  // namespace lockcheck::checker
