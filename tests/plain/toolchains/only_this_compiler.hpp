// expect --memory sc: says "checked: Lock by lock(), try"
// expect --memory sc: mutual-exclusion violated
// The broken member has one name for GCC and another for Clang, and libclang must find the name that is compiled.
#include <atomic>

#if defined(__clang__) /* a comment that \
                          goes on */
#define HAS_TRY (__clang_major__ >= 14)
#elif __GNUC__ >= 12 && defined(__GNUC_MINOR__)
#define HAS_TRY 1
#define IS_GCC
#else
#error this compiler is too old
#endif

#ifdef IS_GCC
#define TRY_NAME try_lock
#else
#define TRY_NAME tryLock
#endif

struct Lock {
  std::atomic<bool> held{false};

  void lock() {
    while (held.exchange(true)) {
    }
  }
#if HAS_TRY
  bool TRY_NAME() { return !held.load() && (held.store(true), true); }
#endif
  void unlock() { held.store(false); }
};
