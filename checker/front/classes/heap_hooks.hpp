// What the linker's --wrap puts in place of the allocation functions; CMakeLists.txt lists them. Each calls the real
// one, and keeps the log if that is on. Include it in one unit of a program or plug-in.
#pragma once

#include <lockcheck/checker/front/classes/heap_log.hpp>
#include <utility>

namespace lockcheck::checker {

/// A size of 0 takes the block out.
inline void* logged(void* block, std::size_t bytes) {
  HeapLog& log = HeapLog::own();
  const bool is_heard = bytes > 0 ? log.is_on : !log.blocks.empty() || log.of_plugin != nullptr;
  if (!is_heard || std::exchange(log.is_busy, true)) return block;
  if (bytes > 0) log.blocks[reinterpret_cast<std::uintptr_t>(block)] = bytes;
  if (bytes == 0) log.blocks.erase(reinterpret_cast<std::uintptr_t>(block));
  if (HeapLog* const other = log.of_plugin; bytes == 0 && other != nullptr && !std::exchange(other->is_busy, true)) {
    other->blocks.erase(reinterpret_cast<std::uintptr_t>(block));
    other->is_busy = false;
  }
  log.is_busy = false;
  return block;
}

}  // namespace lockcheck::checker

// NOLINTBEGIN(misc-definitions-in-headers,bugprone-macro-parentheses)
#define LOCKCHECK_ALLOCATES(name, parameters, arguments, bytes) \
  void* __real_##name parameters;                               \
  void* __wrap_##name parameters { return lockcheck::checker::logged(__real_##name arguments, bytes); }
#define LOCKCHECK_FREES(name, parameters, arguments) \
  void __real_##name parameters;                     \
  void __wrap_##name parameters {                    \
    lockcheck::checker::logged(block, 0);            \
    __real_##name arguments;                         \
  }

extern "C" {
LOCKCHECK_ALLOCATES(malloc, (std::size_t size), (size), size)
LOCKCHECK_ALLOCATES(calloc, (std::size_t count, std::size_t size), (count, size), count* size)
LOCKCHECK_ALLOCATES(aligned_alloc, (std::size_t alignment, std::size_t size), (alignment, size), size)
LOCKCHECK_ALLOCATES(_Znwm, (std::size_t size), (size), size)
LOCKCHECK_ALLOCATES(_Znam, (std::size_t size), (size), size)
LOCKCHECK_ALLOCATES(_ZnwmSt11align_val_t, (std::size_t size, std::size_t alignment), (size, alignment), size)
LOCKCHECK_ALLOCATES(_ZnamSt11align_val_t, (std::size_t size, std::size_t alignment), (size, alignment), size)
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
