// x86's meaning of the user's own assembly, and of the fence intrinsics.
// expect --class Peterson<0>: mutual-exclusion violated
// expect --class Peterson<1>: mutual-exclusion passes
// expect --class Peterson<1>: says "checked under sc and tso"
// expect --class Peterson<2>: mutual-exclusion passes
// expect --class Peterson<3> --memory tso: mutual-exclusion violated
// expect --class Peterson<0> --memory c++: says "relies on x86 there; --memory tso"
// expect --class Double --memory sc,tso,c++: data-race-freedom passes
// expect --class Double --memory sc: mutual-exclusion holds
// expect --class Kernel: deadlock-freedom holds
// expect --class Kernel -DWAKES=1: deadlock-freedom violated
// expect --class Frameless: mutual-exclusion holds
#include <immintrin.h>

template <int Fence>
struct Peterson {
  volatile int wants[2] = {};
  volatile int yields = 0;

  void lock(int me) {
    wants[me] = 1;
    yields = me;
    if (Fence == 1) _mm_mfence();
    if (Fence == 2) asm volatile("lock; addl $0, -4(%%rsp)" : : : "memory", "cc");
    if (Fence == 3) _mm_sfence(), _mm_lfence();
    while (wants[1 - me] && yields == me) asm volatile(".byte 0xf3, 0x90");
  }
  void unlock(int me) { wants[me] = 0; }
};

/// The owner is in the upper half, so a swap of only the lower would let both in.
struct Double {
  alignas(16) unsigned long halves[2] = {7, 0};

  bool swap(unsigned long from, unsigned long to) {
    unsigned long low = 7;
    bool swapped;
    asm volatile("lock cmpxchg16b %1"
                 : "=@ccz"(swapped), "+m"(halves), "+a"(low), "+d"(from)
                 : "b"(7UL), "c"(to)
                 : "memory");
    return swapped;
  }
  void lock(int me) {
    while (!swap(0, me + 1)) {
    }
  }
  void unlock(int me) { swap(me + 1, 0); }
};

#ifndef WAKES
#define WAKES 129
#endif

/// With a loop and a system call within the assembly, as in musl.
struct Kernel {
  int word = 0;

  void lock() {
    asm volatile(
        "1: movl $1, %%edx\n xchgl %%edx, (%%rdi)\n testl %%edx, %%edx\n jz 2f\n"
        "movl $202, %%eax; movl $128, %%esi; xorl %%r10d, %%r10d; syscall; jmp 1b # again\n2:\n"
        ".pushsection .rodata\n.long 1\n.popsection"
        :
        : "D"(&word)
        : "rax", "rcx", "rdx", "rsi", "r10", "r11", "memory");
  }
  void unlock() {
    long number = 202;
    asm volatile("movl $0, (%%rdi); syscall" : "+a"(number) : "D"(&word), "S"(WAKES), "d"(1) : "rcx", "r11", "memory");
  }
};

asm(".text\n.type swap_in, @function\nswap_in: movl %esi, %eax\n xchgl %eax, (%rdi)\n ret\n.size swap_in, .-swap_in");
extern "C" int swap_in(int* word, int value);

struct Frameless {
  int word = 0;
  void lock() {
    while (swap_in(&word, 1)) {
    }
  }
  void unlock() { swap_in(&word, 0); }
};
