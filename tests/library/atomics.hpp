// Calls each function of libatomic, and each hook of the sanitizer, by its symbol. Natively a hook is replaced by the
// function that does the same.
#pragma once

#include <cstddef>
#include <initializer_list>

#include "see.hpp"

#ifdef NATIVE
#define HOOK(hook, twin) asm(twin)
#else
#define HOOK(hook, twin) asm(hook)
#endif

inline constexpr int kOrder = __ATOMIC_SEQ_CST;

#define DECLARE(Result, name, bits, bytes, ...)                         \
  Result library_##name(__VA_ARGS__) asm("__atomic_" #name "_" #bytes); \
  Result hook_##name(__VA_ARGS__) HOOK("__tsan_atomic" #bits "_" #name, "__atomic_" #name "_" #bytes);

#define DECLARE_SIZE(T, bits, bytes)                                                               \
  DECLARE(T, load, bits, bytes, T*, int)                                                           \
  DECLARE(void, store, bits, bytes, T*, T, int)                                                    \
  DECLARE(T, exchange, bits, bytes, T*, T, int)                                                    \
  DECLARE(T, fetch_add, bits, bytes, T*, T, int)                                                   \
  DECLARE(T, fetch_sub, bits, bytes, T*, T, int)                                                   \
  DECLARE(T, fetch_and, bits, bytes, T*, T, int)                                                   \
  DECLARE(T, fetch_or, bits, bytes, T*, T, int)                                                    \
  DECLARE(T, fetch_xor, bits, bytes, T*, T, int)                                                   \
  DECLARE(T, fetch_nand, bits, bytes, T*, T, int)                                                  \
  bool library_cas(T*, T*, T, int, int) asm("__atomic_compare_exchange_" #bytes);                  \
  bool hook_strong_cas(T*, T*, T, int, int)                                                        \
      HOOK("__tsan_atomic" #bits "_compare_exchange_strong", "__atomic_compare_exchange_" #bytes); \
  bool hook_weak_cas(T*, T*, T, int, int)                                                          \
      HOOK("__tsan_atomic" #bits "_compare_exchange_weak", "__atomic_compare_exchange_" #bytes);   \
  T hook_cas_by_value(T*, T, T, int, int) asm("__tsan_atomic" #bits "_compare_exchange_val");

DECLARE_SIZE(unsigned char, 8, 1)
DECLARE_SIZE(unsigned short, 16, 2)
DECLARE_SIZE(unsigned, 32, 4)
DECLARE_SIZE(unsigned long, 64, 8)
DECLARE_SIZE(unsigned __int128, 128, 16)

void generic_load(std::size_t, void*, void*, int) asm("__atomic_load");
void generic_store(std::size_t, void*, void*, int) asm("__atomic_store");
void generic_exchange(std::size_t, void*, void*, void*, int) asm("__atomic_exchange");
bool generic_cas(std::size_t, void*, void*, void*, int, int) asm("__atomic_compare_exchange");
void hook_thread_fence(int) asm("__tsan_atomic_thread_fence");
void hook_signal_fence(int) asm("__tsan_atomic_signal_fence");
void* hook_memcpy(void*, const void*, std::size_t) HOOK("__tsan_memcpy", "memcpy");
void* hook_memmove(void*, const void*, std::size_t) HOOK("__tsan_memmove", "memmove");
void* hook_memset(void*, int, std::size_t) HOOK("__tsan_memset", "memset");

/// Each operation has a word of its own, so that no word takes more values than the checker's bound allows.
template <class T>
void use_atomics_of() {
  constexpr T kFirst = (T{1} << (8 * sizeof(T) - 1)) + 0x35;
  constexpr T kOperand = (T{1} << (8 * sizeof(T) - 2)) + 0x16;
  static T words[18];
  T* word = words;
  const auto see = [](T value) {
    SEE((value >> 8 * (sizeof(T) - 1) << 8) + (value & 0xFF));
  };  // its highest and lowest bytes
  using Change = T (*)(T*, T, int);
  const Change changes[] = {library_exchange, library_fetch_add, library_fetch_sub,  library_fetch_and,
                            library_fetch_or, library_fetch_xor, library_fetch_nand, hook_exchange,
                            hook_fetch_add,   hook_fetch_sub,    hook_fetch_and,     hook_fetch_or,
                            hook_fetch_xor,   hook_fetch_nand};
  for (const Change change : changes) {
    library_store(word, kFirst, kOrder);
    see(change(word, kOperand, kOrder));
    see(hook_load(word++, kOrder));
  }
  using Swap = bool (*)(T*, T*, T, int, int);
  const Swap swaps[] = {library_cas, hook_strong_cas, hook_weak_cas};
  for (const Swap swap : swaps) {
    T expected = 0;
    hook_store(word, kFirst, kOrder);
    SEE(swap(word, &expected, kOperand, kOrder, kOrder));
    see(expected);
    while (!swap(word, &expected, kOperand, kOrder, kOrder)) assert(swap == swaps[2]);
    see(library_load(word++, kOrder));
  }
  for (const T expected : {kFirst, T{0}, kOperand}) {
#ifdef NATIVE
    T old = expected;
    library_cas(word, &old, kOperand, kOrder, kOrder);
    see(old);
#else
    see(hook_cas_by_value(word, expected, kOperand, kOrder, kOrder));
#endif
  }
}

inline void use_atomics() {
  use_atomics_of<unsigned char>();
  use_atomics_of<unsigned short>();
  use_atomics_of<unsigned>();
  use_atomics_of<unsigned long>();
  use_atomics_of<unsigned __int128>();
  static int word;
  int values[3] = {5, 6, 7};
  generic_store(sizeof word, &word, &values[0], kOrder);
  generic_exchange(sizeof word, &word, &values[1], &values[2], kOrder);
  SEE(values[2]);
  for (int turn = 0; turn < 2; ++turn) SEE(generic_cas(sizeof word, &word, &values[2], &values[0], kOrder, kOrder));
  generic_load(sizeof word, &word, &values[1], kOrder);
  SEE(values[1]);
#ifndef NATIVE
  hook_thread_fence(kOrder);
  hook_signal_fence(kOrder);
#endif
  char letters[5] = {};
  hook_memcpy(letters, "abc", 3);
  hook_memmove(letters + 1, letters, 3);
  hook_memset(letters + 4, 'x', 1);
  for (const char letter : letters) SEE(letter);
}
