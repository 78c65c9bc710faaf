// expect --memory sc: says "checked: Lock by lock(), try"
// expect --memory sc: mutual-exclusion violated
// The broken member has one name for GCC and another for Clang, and libclang must find the name that is compiled.
#include <atomic>

#define VERSION (__GNUC__ * 100 + __GNUC_MINOR__)
#define CLANG_VERSION __clang_major__

#if CLANG_VERSION > 0 /* a comment that \
                          goes on */
#define HAS_TRY (CLANG_VERSION >= 14)
#elif VERSION >= 1200 && VERSION < 9900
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
