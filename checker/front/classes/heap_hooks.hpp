// What the linker's --wrap puts in place of the functions that allocate or exit; CMakeLists.txt lists them. Each
// calls the real one, and keeps the log and the guard if those are on. Include it in one unit of a program or plug-in.
#pragma once

#include <cstring>
#include <lockcheck/checker/front/classes/heap_log.hpp>
#include <lockcheck/checker/support/allocation_watch.hpp>
#include <utility>

namespace lockcheck::checker {

/// A size of 0 takes the block out.
inline void* logged(void* block, std::size_t bytes) {
  HeapLog& log = HeapLog::own();
  const bool is_heard = bytes > 0 ? log.is_on : !log.blocks.empty() || log.of_plugin != nullptr;
  if (!is_heard || std::exchange(log.is_busy, true)) return block;
  // Padding that still held an old pointer would make a block of the checker's seem to be the protocol's.
  if (bytes > 0 && block != nullptr) std::memset(block, 0, bytes);
  if (bytes > 0) log.blocks[reinterpret_cast<std::uintptr_t>(block)] = bytes;
  if (bytes == 0) log.blocks.erase(reinterpret_cast<std::uintptr_t>(block));
  if (HeapLog* const other = log.of_plugin; bytes == 0 && other != nullptr && !std::exchange(other->is_busy, true)) {
    other->blocks.erase(reinterpret_cast<std::uintptr_t>(block));
    other->is_busy = false;
  }
  log.is_busy = false;
  return block;
}

enum class Allocator : std::uint8_t { of_c, of_cxx };

/// Only a block whose size is all that its allocator is told gets a red zone.
template <class Allocate>
void* allocated(Allocator allocator, std::size_t bytes, Allocate allocate) {
  if (allocator == Allocator::of_cxx) AllocationWatch::before_allocating(bytes);  // C's callers expect no exception
  StepGuard& guard = HeapLog::own().guard;
  guard.count(bytes);
  if constexpr (requires { allocate(bytes); }) {
    return logged(guard.with_red_zone(bytes, allocate), bytes);
  } else {
    return logged(allocate(), bytes);
  }
}

/// Otherwise an exit with status 0 would pass for "nothing violated".
inline void before_exit() {
  HeapLog& log = HeapLog::own();
  if (log.is_on || log.guard.is_on()) log.guard.refuse("tries to end the process");
}

}  // namespace lockcheck::checker

// NOLINTBEGIN(misc-definitions-in-headers,bugprone-macro-parentheses)
#define LOCKCHECK_ALLOCATES_BYTES(allocator, name)                                                       \
  void* __real_##name(std::size_t size);                                                                 \
  void* __wrap_##name(std::size_t size) {                                                                \
    return lockcheck::checker::allocated(lockcheck::checker::Allocator::allocator, size, __real_##name); \
  }
#define LOCKCHECK_ALLOCATES(allocator, name, parameters, arguments, bytes)                \
  void* __real_##name parameters;                                                         \
  void* __wrap_##name parameters {                                                        \
    return lockcheck::checker::allocated(lockcheck::checker::Allocator::allocator, bytes, \
                                         [&] { return __real_##name arguments; });        \
  }
#define LOCKCHECK_EXITS(name)          \
  void __real_##name(int status);      \
  void __wrap_##name(int status) {     \
    lockcheck::checker::before_exit(); \
    __real_##name(status);             \
  }
#define LOCKCHECK_FREES(name, parameters, arguments)                \
  void __real_##name parameters;                                    \
  void __wrap_##name parameters {                                   \
    lockcheck::checker::HeapLog::own().guard.before_freeing(block); \
    lockcheck::checker::logged(block, 0);                           \
    __real_##name arguments;                                        \
  }

extern "C" {
LOCKCHECK_ALLOCATES_BYTES(of_c, malloc)
LOCKCHECK_ALLOCATES_BYTES(of_cxx, _Znwm)
LOCKCHECK_ALLOCATES_BYTES(of_cxx, _Znam)
LOCKCHECK_ALLOCATES(of_c, calloc, (std::size_t count, std::size_t size), (count, size), count* size)
LOCKCHECK_ALLOCATES(of_c, aligned_alloc, (std::size_t alignment, std::size_t size), (alignment, size), size)
LOCKCHECK_ALLOCATES(of_cxx, _ZnwmSt11align_val_t, (std::size_t size, std::size_t alignment), (size, alignment), size)
LOCKCHECK_ALLOCATES(of_cxx, _ZnamSt11align_val_t, (std::size_t size, std::size_t alignment), (size, alignment), size)
LOCKCHECK_EXITS(_exit)
LOCKCHECK_EXITS(_Exit)
LOCKCHECK_EXITS(quick_exit)
LOCKCHECK_FREES(free, (void* block), (block))
LOCKCHECK_FREES(_ZdlPv, (void* block), (block))
LOCKCHECK_FREES(_ZdaPv, (void* block), (block))
LOCKCHECK_FREES(_ZdlPvm, (void* block, std::size_t size), (block, size))
LOCKCHECK_FREES(_ZdaPvm, (void* block, std::size_t size), (block, size))
LOCKCHECK_FREES(_ZdlPvSt11align_val_t, (void* block, std::size_t alignment), (block, alignment))
LOCKCHECK_FREES(_ZdlPvmSt11align_val_t, (void* block, std::size_t size, std::size_t alignment),
                (block, size, alignment))
}
// NOLINTEND(misc-definitions-in-headers,bugprone-macro-parentheses)
