// expect --memory tso --property mutual-exclusion: mutual-exclusion passes
// A spin lock on "lock cmpxchg" in inline assembly, with the result taken from the zero flag. Correct.
class Lock {
 public:
  bool try_lock() {
    unsigned expected = 0;
    unsigned char swapped;
    asm volatile("lock; cmpxchgl %3, %1; sete %0"
                 : "=q"(swapped), "+m"(word_), "+a"(expected)
                 : "r"(1u)
                 : "memory", "cc");
    return swapped;
  }
  void lock() {
    while (!try_lock()) asm volatile("pause");
  }
  void unlock() { asm volatile("movl $0, %0" : "=m"(word_) : : "memory"); }

 private:
  unsigned word_ = 0;
};
