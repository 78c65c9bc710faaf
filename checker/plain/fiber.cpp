#include <sys/mman.h>

#include <algorithm>
#include <cstring>
#include <lockcheck/checker/plain/fiber.hpp>

extern "C" {
void lockcheck_fiber_stubs();
void lockcheck_fiber_enter(void* fiber_switch, std::uint64_t result);
}

#if defined(__x86_64__)
asm(R"(
  .pushsection .text
  .macro lockcheck_save
    .irp register, rbp, rbx, r12, r13, r14, r15
      push %\register
    .endr
  .endm
  .macro lockcheck_restore
    .irp register, r15, r14, r13, r12, rbx, rbp
      pop %\register
    .endr
    ret
  .endm

  .balign 16
lockcheck_fiber_stubs:
  .set lockcheck_import, 0
  .rept 1024
    mov $lockcheck_import, %eax
    jmp lockcheck_fiber_trap
    .balign 16
    .set lockcheck_import, lockcheck_import + 1
  .endr
  mov %rax, %rdi
  mov $1024, %eax
lockcheck_fiber_trap:
  lockcheck_save
  mov %rsp, %r10
  and $-0x100000, %r10
  mov %rax, 0(%r10)
  mov %rdi, 8(%r10)
  mov %rsi, 16(%r10)
  mov %rdx, 24(%r10)
  mov %rcx, 32(%r10)
  mov %r8, 40(%r10)
  mov %r9, 48(%r10)
  mov %rsp, 56(%r10)
  mov 64(%r10), %rsp
  lockcheck_restore

lockcheck_fiber_enter:
  lockcheck_save
  mov %rsp, 64(%rdi)
  mov 56(%rdi), %rsp
  mov %rsi, %rax
  movq %rax, %xmm0
  mov 16(%rdi), %rsi
  mov 8(%rdi), %rdi
  .irp register, ecx, edx, r8d, r9d, r10d, r11d
    xor %\register, %\register
  .endr
  .irp number, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    pxor %xmm\number, %xmm\number
  .endr
  lockcheck_restore
  .popsection
)");
#else
// plain_file.cpp refuses other processors before any fiber runs.
void lockcheck_fiber_stubs() { __builtin_trap(); }
void lockcheck_fiber_enter(void* /*fiber_switch*/, std::uint64_t /*result*/) { __builtin_trap(); }
#endif

namespace lockcheck::checker {
namespace {

constexpr Address kPage = 4096;
constexpr Address kStubBytes = 16;
constexpr Address kSavedRegisters = 6;
/// Leaf functions, and the library's pure ones, use the stack below the deepest call that is ever seen.
constexpr Address kUnseenDepth = 1024;

}  // namespace

Fiber::Fiber(Address base) : base_(base), switch_(pointer_to<Switch>(base)), deepest_(top()) {
  mprotect(pointer_to(base + kPage), kSize / 4, PROT_NONE);  // so that an overflow faults
  switch_->fiber_stack = top();
}

Address Fiber::stub(std::size_t import) {
  return reinterpret_cast<Address>(&lockcheck_fiber_stubs) + import * kStubBytes;
}

Address Fiber::frames_start() const { return switch_->fiber_stack + (kSavedRegisters + 1) * sizeof(Address); }
Address Fiber::return_address() const { return pointer_to<Address>(switch_->fiber_stack)[kSavedRegisters]; }
Address Fiber::frame_pointer() const { return pointer_to<Address>(switch_->fiber_stack)[kSavedRegisters - 1]; }

std::string_view Fiber::stack() const { return {pointer_to(switch_->fiber_stack), top() - switch_->fiber_stack}; }

void Fiber::restore(std::string_view stack) {
  const Address start = top() - stack.size();
  const Address dirty = std::max(std::min(deepest_, start) - kUnseenDepth, base_ + kPage + kSize / 4);
  std::memset(pointer_to(dirty), 0, start - dirty);
  stack.copy(pointer_to(start), stack.size());
  switch_->fiber_stack = start;
  deepest_ = start;
}

Trap Fiber::start(Address function, std::uint64_t first, std::uint64_t second) {
  std::array<Address, kSavedRegisters + 2> frame{};
  frame[kSavedRegisters] = function;
  frame[kSavedRegisters + 1] = stub(kReturned);
  restore({reinterpret_cast<const char*>(frame.data()), sizeof frame});
  switch_->trap.arguments = {first, second};
  return enter(0);
}

Trap Fiber::resume(std::uint64_t result) {
  switch_->trap.arguments = {};
  return enter(result);
}

Trap Fiber::enter(std::uint64_t result) {
  lockcheck_fiber_enter(switch_, result);
  deepest_ = std::min(deepest_, switch_->fiber_stack);
  return switch_->trap;
}

}  // namespace lockcheck::checker
