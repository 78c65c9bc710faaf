// expect --memory sc --property deadlock-freedom: deadlock-freedom violated
// One 64-bit word: the low half is the lock, the high half counts waiters. Waiters sleep on the low half, but
// unlock wakes the high half, a different futex. The waiter sleeps for ever.
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>

struct Lock {
  static constexpr std::uint64_t kWaiter = std::uint64_t{1} << 32;
  std::atomic<std::uint64_t> word{0};

  std::uint32_t* half(int which) { return reinterpret_cast<std::uint32_t*>(&word) + which; }

  void lock() {
    while (word.fetch_or(1) & 1) {
      word.fetch_add(kWaiter);
      syscall(SYS_futex, half(0), FUTEX_WAIT_PRIVATE, 1, nullptr, nullptr, 0);
      word.fetch_sub(kWaiter);
    }
  }
  void unlock() {
    if (word.fetch_sub(1) >= kWaiter) syscall(SYS_futex, half(1), FUTEX_WAKE_PRIVATE, 1, nullptr, nullptr, 0);
  }
};
