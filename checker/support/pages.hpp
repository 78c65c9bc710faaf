// Zeroed memory straight from the kernel. A page costs nothing until it is touched.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <lockcheck/checker/support/budget.hpp>

namespace lockcheck::checker {

class Pages {
 public:
  /// Reserves `bytes`, or as much of that as the address space allows, down to `at_least`.
  Pages(std::size_t bytes, std::size_t at_least) : size_(bytes < at_least ? at_least : bytes) {
    for (;; size_ = size_ / 4 * 3) {
      if (size_ < at_least) throw LimitReached("the system has no more memory");
      data_ = mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
      if (data_ != MAP_FAILED) return;
    }
  }
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  ~Pages() { munmap(data_, size_); }

  /// Says how much is about to be used. Huge pages spare random probes their TLB misses, but would make a small
  /// search slow to start.
  void will_use(std::size_t bytes) const {
    constexpr std::size_t kWorthHugePages = std::size_t{2} << 20U;
    if (bytes >= kWorthHugePages) madvise(data_, size_, MADV_HUGEPAGE);
  }

  template <class T>
  [[nodiscard]] T* as() const {
    return static_cast<T*>(data_);
  }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  std::size_t size_;
  void* data_ = nullptr;
};

}  // namespace lockcheck::checker
