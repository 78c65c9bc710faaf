// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// lock returns what unlock needs.
#pragma once
#include <atomic>

class TicketLock {
 public:
  unsigned char lock() {
    const unsigned char ticket = next_.fetch_add(1);
    while (serving_.load() != ticket) {
    }
    return ticket;
  }
  void unlock(unsigned char ticket) { serving_.store(ticket + 1); }

 private:
  std::atomic<unsigned char> next_{0};
  std::atomic<unsigned char> serving_{0};
};
