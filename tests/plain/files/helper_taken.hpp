// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// The lock is Gate; detail::Spin is only its member. Gate tests its flag outside the spin lock.
#pragma once
#include <atomic>

namespace detail {
struct Spin {
  void lock() {
    while (held.exchange(true)) {
    }
  }
  void unlock() { held.store(false); }
  std::atomic<bool> held{false};
};
}  // namespace detail

template <class Inner>
class BasicGate {
 public:
  void lock() {
    while (taken_.load()) {
    }
    inner_.lock();
    taken_.store(true);
    inner_.unlock();
  }
  void unlock() { taken_.store(false); }

 private:
  Inner inner_;
  std::atomic<bool> taken_{false};
};

using Gate = BasicGate<detail::Spin>;
