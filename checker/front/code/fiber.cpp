#include <sys/mman.h>

#include <lockcheck/checker/front/code/fiber.hpp>

extern "C" {
void lockcheck_fiber_stubs();
void lockcheck_fiber_enter(void* fiber_switch);
void lockcheck_fiber_empty_x87();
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
  and $-0x100000, %rax
  lockcheck_each_register lockcheck_save, rax
  .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movups %xmm\number, 128+16*\number(%rax)
  .endr
  popq 0(%rax)
  popq 384(%rax)
  popq 392(%rax)
  mov %rsp, 32(%rax)
  fnstsw 408(%rax)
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

lockcheck_fiber_empty_x87:
  fninit
  ret
  .popsection
)");
#else
// plain_file.cpp refuses other processors before any fiber runs.
void lockcheck_fiber_stubs() { __builtin_trap(); }
void lockcheck_fiber_enter(void* /*fiber_switch*/) { __builtin_trap(); }
void lockcheck_fiber_empty_x87() { __builtin_trap(); }
#endif

namespace lockcheck::checker {
namespace {

constexpr Address kPage = 4096;
constexpr Address kStubBytes = 16;
constexpr std::uint16_t kX87Top = 0x3800;

}  // namespace

Fiber::Fiber(Address base) : base_(base), switch_(pointer_to<Switch>(base)) {
  mprotect(pointer_to(base + kPage), kSize / 4, PROT_NONE);  // so that an overflow faults
  registers().general[kRsp] = top();
}

bool Fiber::has_room_at(Address address) const { return address >= base_ + 2 * kPage + kSize / 4 && address <= top(); }

Address Fiber::stub(std::size_t import) {
  return reinterpret_cast<Address>(&lockcheck_fiber_stubs) + import * kStubBytes;
}

Arguments Fiber::arguments() const {
  Arguments values{};
  for (std::size_t index = 0; index < values.size(); ++index)
    values[index] = registers().general[kArgumentRegisters[index]];
  return values;
}

bool Fiber::holds_long_double() const { return (switch_->x87_status & kX87Top) != 0; }

std::string_view Fiber::stack() const {
  return {pointer_to(registers().general[kRsp]), top() - registers().general[kRsp]};
}

void Fiber::restore(std::string_view stack, const Registers& saved) {
  if (holds_long_double()) lockcheck_fiber_empty_x87();
  switch_->x87_status = 0;
  registers() = saved;
  registers().general[kRsp] = top() - stack.size();
  stack.copy(pointer_to(top() - stack.size()), stack.size());
}

void Fiber::prepare(Address function, const Arguments& arguments) {
  const std::array frame{function, stub(kReturned)};
  Registers initial;
  for (std::size_t index = 0; index < arguments.size(); ++index)
    initial.general[kArgumentRegisters[index]] = arguments[index];
  restore({reinterpret_cast<const char*>(frame.data()), sizeof frame}, initial);
}

std::size_t Fiber::start(Address function, const Arguments& arguments) {
  prepare(function, arguments);
  return resume();
}

std::size_t Fiber::resume() {
  lockcheck_fiber_enter(switch_);
  return switch_->trap;
}

}  // namespace lockcheck::checker
