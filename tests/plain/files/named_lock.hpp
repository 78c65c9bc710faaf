// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// The constructor takes a name, for messages.
#pragma once
#include <atomic>

class NamedLock {
 public:
  explicit NamedLock(const char* name) : name_(name) {}
  const char* name() const { return name_; }
  void lock() {
    while (held_.exchange(true)) {
    }
  }
  void unlock() { held_.store(false); }

 private:
  const char* name_;
  std::atomic<bool> held_{false};
};
