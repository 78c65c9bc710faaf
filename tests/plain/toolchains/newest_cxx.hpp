// expect --flag=-std=c++2b --memory sc: mutual-exclusion holds
// expect --flag=-std=c++2b --memory sc: says "checked: Lock by lock(), try_lock(), try_lock_for(timeout) and unlock()"
// expect --flag=-std=c++2b --memory sc -DBROKEN: mutual-exclusion violated
// C++23, as far as the compiler has it.
#include <atomic>
#include <chrono>
#if __has_include(<flat_map>)
#include <flat_map>
#endif

#ifdef BROKEN
#define TAKE(held) (!(held).load() && ((held).store(true), true))
#else
#define TAKE(held) !(held).exchange(true)
#endif

struct Lock {
  std::atomic<bool> held{false};

// clang-format off
#if __cpp_explicit_this_parameter || __clang_major__ >= 18
  void lock(this Lock& self) { while (!self.try_lock()) self.held.wait(true); }
  template <class Self> bool try_lock(this Self&& self) { return TAKE(self.held); }
  bool try_lock_for(this auto& self, std::chrono::milliseconds) { return self.try_lock(); }
  void unlock(this auto& self) { if !consteval { self.held.store(auto(false)); self.held.notify_one(); } }
  static int operator[](int row, int column) { return row + column; }
#else
  void lock() { while (!try_lock()) held.wait(true); }
  bool try_lock() { return TAKE(held); }
  bool try_lock_for(std::chrono::milliseconds) { return try_lock(); }
  void unlock() { held.store(false); held.notify_one(); }
#endif
  // clang-format on
};
