// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// A spin lock on cmpxchg in inline assembly. Broken: without the lock prefix, the read and the write are two steps.
class Lock {
 public:
  bool try_lock() {
    unsigned expected = 0;
    unsigned char swapped;
    asm volatile("cmpxchgl %3, %1; sete %0" : "=q"(swapped), "+m"(word_), "+a"(expected) : "r"(1u) : "memory", "cc");
    return swapped;
  }
  void lock() {
    while (!try_lock()) asm volatile("pause");
  }
  void unlock() { asm volatile("movl $0, %0" : "=m"(word_) : : "memory"); }

 private:
  unsigned word_ = 0;
};
