// Switching to and from a fiber on x86-64, and saving its registers.
#include <sys/mman.h>

#include <bit>
#include <cstring>
#include <lockcheck/checker/front/isa/x86/long_doubles.hpp>
#include <lockcheck/checker/front/isa/x86/registers.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

extern "C" {
void lockcheck_fiber_stubs();
void lockcheck_fiber_enter(void* fiber_switch);
}

#if defined(__x86_64__)
asm(R"(
  .pushsection .text
  .macro lockcheck_each_register action, base
    \action rcx, 8, \base
    \action rdx, 16, \base
    \action rbx, 24, \base
    \action rbp, 40, \base
    \action rsi, 48, \base
    \action rdi, 56, \base
    .irp number, 8, 9, 10, 11, 12, 13, 14, 15
      \action r\number, (8*\number), \base
    .endr
  .endm
  .macro lockcheck_save register, offset, base
    mov %\register, \offset(%\base)
  .endm
  .macro lockcheck_load register, offset, base
    mov \offset(%\base), %\register
  .endm

  .balign 16
lockcheck_fiber_stubs:
  .set lockcheck_import, 0
  .rept 4097
    pushq $lockcheck_import
    jmp lockcheck_fiber_trap
    .balign 16
    .set lockcheck_import, lockcheck_import + 1
  .endr
lockcheck_fiber_trap:
  pushfq
  push %rax
  mov %rsp, %rax
  and $-0x1000000, %rax
  lockcheck_each_register lockcheck_save, rax
  .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movups %xmm\number, 128+16*\number(%rax)
  .endr
  popq 0(%rax)
  popq 384(%rax)
  popq 392(%rax)
  mov %rsp, 32(%rax)
  cld
  mov 400(%rax), %rsp
  .irp register, r15, r14, r13, r12, rbx, rbp
    pop %\register
  .endr
  ret

lockcheck_fiber_enter:
  .irp register, rbp, rbx, r12, r13, r14, r15
    push %\register
  .endr
  mov %rdi, %rax
  mov %rsp, 400(%rax)
  .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movups 128+16*\number(%rax), %xmm\number
  .endr
  pushq 384(%rax)
  popfq
  mov 32(%rax), %rsp
  lockcheck_each_register lockcheck_load, rax
  mov 0(%rax), %rax
  ret
  .popsection
)");
#else
// require_supported_processor() throws before any fiber runs.
void lockcheck_fiber_stubs() { __builtin_trap(); }
void lockcheck_fiber_enter(void* /*fiber_switch*/) { __builtin_trap(); }
#endif

namespace lockcheck::checker {
namespace {

constexpr Address kPage = 4096;
constexpr Address kStubBytes = 16;
/// In Saved::register_words: the x87 registers follow the others.
constexpr std::uint64_t kHasLongDoubles = std::uint64_t{1} << 63U;

using RegisterWords = std::array<std::uint64_t, sizeof(Registers) / sizeof(std::uint64_t)>;

/// At the base of the fiber's memory. The assembly above knows its layout.
struct Switch {
  Registers registers;
  std::uint64_t trap;
  Address host_stack;
};

Switch& switch_of(const Fiber& fiber) { return *pointer_to<Switch>(fiber.top() - Fiber::kSize); }

void overwrite(Fiber& fiber, std::string_view stack, const Registers& registers) {
  clear_long_doubles();
  registers_of(fiber) = registers;
  registers_of(fiber).general[kRsp] = fiber.top() - stack.size();
  stack.copy(pointer_to(fiber.top() - stack.size()), stack.size());
}

}  // namespace

void require_supported_processor() {
#if !defined(__x86_64__)
  throw InputError("ordinary C and C++ can be checked only on x86-64; a protocol class can be checked anywhere");
#endif
}

void write_jump(Address at, Address target) {
  constexpr std::string_view kJumpToNextWord{"\xFF\x25\0\0\0\0", 6};
  std::memcpy(pointer_to(at + kJumpToNextWord.copy(pointer_to(at), kJumpToNextWord.size())), &target, sizeof target);
}

std::string near_jump(Address at, Address target) {
  std::string code = "\xE9";
  const auto distance = std::int32_t(target - (at + code.size() + sizeof(std::int32_t)));
  return code.append(reinterpret_cast<const char*>(&distance), sizeof distance);
}

Fiber::Fiber(Address base) : base_(base) {
  mprotect(pointer_to(base + kPage), kSize / 4, PROT_NONE);  // so that an overflow faults
  registers_of(*this).general[kRsp] = top();
}

Address Fiber::stub(std::size_t import) {
  return reinterpret_cast<Address>(&lockcheck_fiber_stubs) + import * kStubBytes;
}

std::size_t Fiber::start(Address function, const Arguments& arguments) {
  prepare(function, arguments);
  return resume();
}

std::size_t Fiber::resume() {
  lockcheck_fiber_enter(&switch_of(*this));
  return switch_of(*this).trap;
}

void Fiber::prepare(Address function, const Arguments& arguments) {
  const std::array frame{function, stub(kReturned)};
  Registers initial;
  for (std::size_t index = 0; index < arguments.size(); ++index)
    initial.general[kArgumentRegisters[index]] = arguments[index];
  overwrite(*this, {reinterpret_cast<const char*>(frame.data()), sizeof frame}, initial);
}

Address& Fiber::next_instruction() const { return *pointer_to<Address>(registers_of(*this).general[kRsp]); }

Address Fiber::frames_start() const { return registers_of(*this).general[kRsp] + sizeof(Address); }

std::string_view Fiber::stack() const {
  const Address lowest = registers_of(*this).general[kRsp];
  return {pointer_to(lowest), top() - lowest};
}

bool Fiber::has_room_at(Address address) const { return address >= base_ + 2 * kPage + kSize / 4 && address <= top(); }

Fiber::Call Fiber::innermost_call() const { return {next_instruction(), registers_of(*this).general[kRbp]}; }

void Fiber::keep_only(const RegisterSet& live) {
  constexpr std::array<std::uint64_t, kRegisterParts> kParts{0xFF, 0xFF00, 0xFFFF'0000, 0xFFFF'FFFF'0000'0000};
  const RegisterSet kept = live | whole(kRsp) | whole(kRbp);
  Registers& registers = registers_of(*this);
  for (int number = 0; number < kRegisters; ++number) {
    for (int part = 0; part < kRegisterParts; ++part) {
      if (!kept[number * kRegisterParts + part]) registers.general[number] &= ~kParts[part];
    }
    if (!kept[kFirstVector + number]) registers.vector[number] = {};
  }
  if (!kept[kFlags]) registers.flags &= kDirectionFlag;
}

Fiber::Saved Fiber::save(std::string& state) const {
  Saved saved{.stack_bytes = std::uint32_t(stack().size())};
  const auto words = std::bit_cast<RegisterWords>(registers_of(*this));
  for (std::size_t index = 0; index < words.size(); ++index) {
    if (words[index] == 0) continue;
    saved.register_words |= std::uint64_t{1} << index;
    state.append(reinterpret_cast<const char*>(&words[index]), sizeof words[index]);
  }
  if (save_long_doubles(state)) saved.register_words |= kHasLongDoubles;
  state.append(stack());
  return saved;
}

void Fiber::restore(Saved saved, std::string_view& state) {
  RegisterWords words{};
  for (std::uint64_t rest = saved.register_words & ~kHasLongDoubles; rest != 0; rest &= rest - 1)
    state.remove_prefix(state.copy(reinterpret_cast<char*>(&words[std::countr_zero(rest)]), sizeof words[0]));
  const std::string_view long_doubles =
      state.substr(0, (saved.register_words & kHasLongDoubles) != 0 ? kLongDoubleBytes : 0);
  state.remove_prefix(long_doubles.size());
  overwrite(*this, state.substr(0, saved.stack_bytes), std::bit_cast<Registers>(words));
  if (!long_doubles.empty()) restore_long_doubles(long_doubles);
  state.remove_prefix(saved.stack_bytes);
}

}  // namespace lockcheck::checker
