// expect --memory sc: deadlock-freedom passes
// expect -DBROKEN --memory sc: deadlock-freedom violated
// Waiters park in one of 1,024 buckets, which are built at first use. With BROKEN the waker skips the bucket's mutex.
#include <array>
#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <mutex>

struct Bucket {
  std::mutex mutex;
  std::condition_variable* sleepers = nullptr;
};
inline std::condition_variable everyone;
inline Bucket& bucket_of(const void* address) {
  alignas(Bucket) static char room[sizeof(std::array<Bucket, 1024>)];
  static auto* table = new (room) std::array<Bucket, 1024>();
  return (*table)[reinterpret_cast<std::uintptr_t>(address) / 8 % 1024];
}

class Lock {
  std::atomic<int> state_{0};

 public:
  void lock() {
    int free = 0;
    if (state_.compare_exchange_strong(free, 1)) return;
    std::unique_lock<std::mutex> hold(bucket_of(this).mutex);
    while (state_.exchange(2)) everyone.wait(hold);
  }
  void unlock() {
    if (state_.exchange(0) != 2) return;
#ifndef BROKEN
    std::lock_guard<std::mutex> hold(bucket_of(this).mutex);
#endif
    everyone.notify_all();
  }
};
