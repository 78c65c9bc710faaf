// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// expect --memory sc --property starvation-freedom: starvation-freedom holds
#pragma once
#include <atomic>

class TicketLock {
 public:
  void acquire() {
    const unsigned char mine = next_.fetch_add(1);
    while (serving_.load() != mine) {
    }
  }
  void release() { serving_.fetch_add(1); }

 private:
  std::atomic<unsigned char> next_{0};
  std::atomic<unsigned char> serving_{0};
};
