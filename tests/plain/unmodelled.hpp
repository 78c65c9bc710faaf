// What the checker cannot see, it refuses by name.
// expect -DASSEMBLY: refused "inline assembly 'xchgl"
// expect -DASSEMBLY: refused "unmodelled.hpp:"
// expect -DFENCE: refused "mfence"
// expect -DSYSTEM_CALL: refused "system call 73"
// expect -DFUNCTION: refused "calls 'flock'"
// expect -DFOREIGN: refused "memory that the checker cannot see"
// expect -DFREES: refused "operator delete"
// expect -DWIDE: refused "more than 8 bytes"
#include <immintrin.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cstring>

struct Lock {
  int word = 0;
  char* foreign = strdup("0");
  alignas(16) __int128 wide = 0;
  int* volatile scratch = nullptr;

  void lock() {
#if defined(ASSEMBLY)
    for (int seen = 1; seen != 0;) asm volatile("xchgl %0, %1" : "+r"(seen), "+m"(word));
#elif defined(FENCE)
    _mm_mfence();
#elif defined(SYSTEM_CALL)
    syscall(SYS_flock, 0, LOCK_EX);
#elif defined(FUNCTION)
    flock(0, LOCK_EX);
#elif defined(FOREIGN)
    *foreign = '1';
#elif defined(FREES)
    delete (scratch = new int);
#elif defined(WIDE)
    __atomic_exchange_n(&wide, 1, __ATOMIC_SEQ_CST);
#endif
  }
  void unlock() {}
};
