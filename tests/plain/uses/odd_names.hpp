// A reader-writer lock and a version whose further members have unusual names, so that only flags call them.
// expect --memory sc: mutual-exclusion passes
// expect --memory sc: says "(a flag such as --lock, --upgrade, --downgrade or --read-begin calls one)"
// expect --memory sc: says "lock_slowly (--lock)"
// expect --memory sc --try-upgrade seize --downgrade relax: mutual-exclusion passes
// expect --memory sc --try-upgrade seize --downgrade relax: says "seize returns 0 for success"
// expect --memory sc --upgrade barge: mutual-exclusion violated
// expect --memory sc --read-begin peek --read-validate has_moved: mutual-exclusion violated
// expect --memory sc --read-begin peek --read-validate is_stale: mutual-exclusion passes
// expect --memory sc --lock-upgrade lock_shared --unlock-upgrade unlock_shared: mutual-exclusion violated
// expect --try-upgrade barge: refused "if it always does, name it with --upgrade"
// expect --read-begin peek: refused "name it with --read-validate"
// expect --read-validate has_moved: refused "name it with --read-begin"
// expect --read-begin peek --read-validate relax: refused "whether the read was valid"
// expect --lock lock --unlock unlock --downgrade relax: refused "name one with --lock-shared"
// expect --lock-upgrade lock_slowly: refused "name it with --unlock-upgrade"
#include <atomic>

struct Lock {
  std::atomic<int> word{0};  // the readers, or -1 for the writer
  std::atomic<unsigned> version{0};

  void lock() {
    for (int nobody = 0; !word.compare_exchange_strong(nobody, -1);) nobody = 0;
  }
  void unlock() {
    ++version;
    word = 0;
  }
  void lock_slowly() { lock(); }
  void lock_shared() {
    for (int seen = word; seen < 0 || !word.compare_exchange_strong(seen, seen + 1);) seen = word;
  }
  void unlock_shared() { --word; }

  int seize() {
    int alone = 1;
    return word.compare_exchange_strong(alone, -1) ? 0 : 16;
  }
  void barge() { word = -1; }
  void relax() {
    ++version;
    word = 1;
  }

  unsigned peek() const { return version; }
  bool has_moved(unsigned seen) const { return version != seen; }
  bool is_stale(unsigned seen) const { return word < 0 || version != seen; }
};
