// expect --memory c++ --property data-race-freedom: data-race-freedom violated
// Like many libraries, this lock strengthens its orders under ThreadSanitizer. The code that ships has a relaxed
// unlock, so two critical sections race.
#include <atomic>

#if defined(__SANITIZE_THREAD__)
#define UNDER_TSAN 1
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define UNDER_TSAN 1
#endif
#endif

struct Lock {
  std::atomic<bool> held{false};

  void lock() {
    while (held.exchange(true)) {
    }
  }
  void unlock() {
#ifdef UNDER_TSAN
    held.store(false);
#else
    held.store(false, std::memory_order_relaxed);
#endif
  }
};
