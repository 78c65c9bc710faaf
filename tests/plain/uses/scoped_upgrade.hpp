// A lock whose guard upgrades and downgrades, with TBB's names. With LIES the upgrade says that it let no writer in,
// though it has; with BROKEN the downgrade lets go.
// expect --memory sc: mutual-exclusion holds
// expect --memory sc: deadlock-freedom holds
// expect --memory sc: says "scoped_lock(lock, false)"
// expect -DLIES --memory sc: says "a torn read"
// expect -DBROKEN --memory sc: mutual-exclusion violated
#include <atomic>

class RwMutex {
  std::atomic<int> word{0};  // the readers, or -1 for the writer

  void take(bool write) {
    for (int seen = word;
         seen < 0 || (write && seen > 0) || !word.compare_exchange_strong(seen, write ? -1 : seen + 1);)
      seen = word;
  }

 public:
  class scoped_lock {
    RwMutex& mutex_;
    bool is_writer_;

   public:
    explicit scoped_lock(RwMutex& mutex, bool write = true) : mutex_(mutex), is_writer_(write) { mutex.take(write); }
    ~scoped_lock() { mutex_.word += is_writer_ ? 1 : -1; }

    bool upgrade_to_writer() {
      is_writer_ = true;
      if (int alone = 1; mutex_.word.compare_exchange_strong(alone, -1)) return true;
      --mutex_.word;
      mutex_.take(true);
#ifdef LIES
      return true;
#else
      return false;
#endif
    }

    bool downgrade_to_reader() {
      is_writer_ = false;
#ifdef BROKEN
      mutex_.word = 0;
      mutex_.take(false);
#else
      mutex_.word = 1;
#endif
      return true;
    }
  };
};
