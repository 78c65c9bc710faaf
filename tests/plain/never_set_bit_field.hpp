// The constructor sets one bit-field, and not its neighbour.
// expect --memory sc --property deadlock-freedom: deadlock-freedom violated
// expect --memory sc --property mutual-exclusion: says "memory that was never set"
#include <condition_variable>
#include <mutex>
class Mutex {
  std::mutex m;
  std::condition_variable c;
  bool held : 1;
  bool contended : 1;

 public:
  Mutex() : contended(false) {}
  void lock() {
    std::unique_lock u(m);
    while (held) {
      contended = true;
      c.wait(u);
    }
    held = true;
  }
  void unlock() {
    std::unique_lock u(m);
    held = false;
    if (contended) c.notify_all();
    contended = false;
  }
};
