// What the stand-ins read of a mutex, a condition, a semaphore or a lock. Its gate is its first word, which is zero in
// a free mutex and is the count of a semaphore.
#pragma once

#include <pthread.h>

#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/read_write_word.hpp>

namespace lockcheck::checker {

// Of glibc's field __kind.
inline constexpr int kTypeBits = 3;
inline constexpr int kRobust = 16;
inline constexpr int kInheritsPriority = 32;
inline constexpr int kDestroyed = -1;

inline constexpr std::size_t kConditionField = offsetof(pthread_cond_t, __data.__wrefs);

inline void require_not_destroyed(Runtime& runtime, std::optional<std::uint32_t> word) {
  if (word == kDestroyedGate) runtime.fail("use of a mutex, a lock or a semaphore that is destroyed", runtime.site());
}

inline int kind_of(Runtime& runtime, Address mutex) {
  return runtime.read<int>(mutex + offsetof(pthread_mutex_t, __data.__kind));
}

inline LocationId condition_at(Runtime& runtime, Address condition) {
  constexpr unsigned kAttributeBits = 3;
  if (runtime.read<unsigned>(condition + kConditionField) > kAttributeBits)
    runtime.fail("use of a condition that is not initialised, or is destroyed", runtime.site());
  return runtime.piece(condition, kWord, Runtime::Use::condition).location;
}

}  // namespace lockcheck::checker
