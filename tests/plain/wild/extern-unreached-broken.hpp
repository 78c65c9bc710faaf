// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// A spin lock whose unused tracing branch names a variable of another source file. Broken: it tries only once.
#include <atomic>

extern std::atomic<long> contended_acquisitions;

class Lock {
 public:
  void lock() {
    if (shut_.exchange(true)) {
      if (tracing_.load()) contended_acquisitions.fetch_add(1);
    }
  }
  void unlock() { shut_.store(false); }
  void trace(bool on) { tracing_.store(on); }

 private:
  std::atomic<bool> shut_{false};
  std::atomic<bool> tracing_{false};
};
