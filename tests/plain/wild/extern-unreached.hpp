// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// A correct spin lock with a tracing branch that is switched off. The branch names a variable of another source file.
#include <atomic>

extern std::atomic<long> contended_acquisitions;

class Lock {
 public:
  void lock() {
    while (shut_.exchange(true)) {
      if (tracing_.load()) contended_acquisitions.fetch_add(1);
    }
  }
  void unlock() { shut_.store(false); }
  void trace(bool on) { tracing_.store(on); }

 private:
  std::atomic<bool> shut_{false};
  std::atomic<bool> tracing_{false};
};
