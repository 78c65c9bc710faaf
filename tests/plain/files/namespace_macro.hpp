// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
#pragma once
#include <atomic>

#define ACME_NAMESPACE_BEGIN namespace acme {
#define ACME_NAMESPACE_END }

ACME_NAMESPACE_BEGIN
class Spinlock {
 public:
  void lock() {
    while (held_.exchange(true)) {
    }
  }
  void unlock() { held_.store(false); }

 private:
  std::atomic<bool> held_{false};
};
ACME_NAMESPACE_END
