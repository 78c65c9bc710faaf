// Calls each library function that a lock may call, failures included. With -DNATIVE this is a program that prints what
// the real library answers. With -DEXPECTED=those it is a lock that asserts that the stand-ins answer the same.
#pragma once

#include <cxxabi.h>
#include <linux/futex.h>
#include <malloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <threads.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <cerrno>
#include <climits>
#include <cmath>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <random>
#include <thread>

#include "atomics.hpp"
#include "see.hpp"

// No C++ expression calls these.
void construct_base_condition(void*) asm("_ZNSt18condition_variableC2Ev");
void destroy_base_condition(void*) asm("_ZNSt18condition_variableD2Ev");

inline constexpr timespec kPast{0, 1};
inline constexpr timespec kNegative{-1, 0};
inline constexpr timespec kTooFine{0, 1'000'000'000};
inline constexpr timespec kBelowZero{0, -1};

inline long futex(void* word, int operation, int value, const timespec* time = nullptr, unsigned bits = 0) {
  return syscall(SYS_futex, word, operation, value, time, nullptr, bits);
}

struct Calls {
  pthread_mutex_t mutexes[4];
  pthread_rwlock_t rwlocks[2];
  pthread_cond_t condition;
  pthread_spinlock_t spin;
  sem_t semaphore;
  mtx_t c11_mutex;
  cnd_t c11_condition;
  std::random_device device;
  std::mutex cxx_mutex;
  std::condition_variable cxx_condition;
  alignas(8) int words[2] = {};
  char bytes[12] = {};
  std::atomic<int> stage{0};
  std::atomic<pthread_t> other_handle{0};
  std::atomic<int> other_id{0};

  /// Each form of a timed call, with good times and bad. `undo` follows a success.
  template <class Timed, class Clocked, class Undo>
  static void timed(Timed with_time, Clocked with_clock, Undo undo) {
    const auto see = [&](int result) {
      SEE(result);
      SEE(result < 0 ? errno : 0);
      if (result == 0) undo();
    };
    for (const timespec* time : {&kPast, &kNegative, &kTooFine, &kBelowZero}) {
      see(with_time(time));
      see(with_clock(CLOCK_MONOTONIC, time));
    }
    see(with_clock(CLOCK_PROCESS_CPUTIME_ID, &kPast));
  }

  static void probe(pthread_mutex_t* mutex) {
    const int tried = pthread_mutex_trylock(mutex);
    SEE(tried);
    if (tried == 0) SEE(pthread_mutex_unlock(mutex));
    timed([&](auto time) { return pthread_mutex_timedlock(mutex, time); },
          [&](auto clock, auto time) { return pthread_mutex_clocklock(mutex, clock, time); },
          [&] { pthread_mutex_unlock(mutex); });
  }

  static void probe(pthread_rwlock_t* lock) {
    const auto undo = [&] { pthread_rwlock_unlock(lock); };
    for (const auto attempt : {pthread_rwlock_tryrdlock, pthread_rwlock_trywrlock}) {
      const int tried = attempt(lock);
      SEE(tried);
      if (tried == 0) undo();
    }
    timed([&](auto time) { return pthread_rwlock_timedrdlock(lock, time); },
          [&](auto clock, auto time) { return pthread_rwlock_clockrdlock(lock, clock, time); }, undo);
    timed([&](auto time) { return pthread_rwlock_timedwrlock(lock, time); },
          [&](auto clock, auto time) { return pthread_rwlock_clockwrlock(lock, clock, time); }, undo);
  }

  void use_mutexes() {
    pthread_mutexattr_t attributes;
    SEE(pthread_mutexattr_init(&attributes));
    SEE(pthread_mutexattr_settype(&attributes, 99));
    SEE(pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_PRIVATE));
    for (int type = 0; type < 4; ++type) {
      pthread_mutex_t* const mutex = &mutexes[type];
      const bool checks = type == PTHREAD_MUTEX_RECURSIVE || type == PTHREAD_MUTEX_ERRORCHECK;
      SEE(pthread_mutexattr_settype(&attributes, type));
      SEE(pthread_mutex_init(mutex, &attributes));
      probe(mutex);
      SEE(pthread_mutex_lock(mutex));
      probe(mutex);
      if (checks) SEE(pthread_mutex_lock(mutex));
      SEE(pthread_mutex_destroy(mutex));
      for (int times = checks ? 3 : 1; times > 0; --times) SEE(pthread_mutex_unlock(mutex));
      SEE(pthread_mutex_destroy(mutex));
      SEE(pthread_mutex_lock(mutex));
    }
    SEE(pthread_mutexattr_destroy(&attributes));
  }

  void set_up_rwlock(int kind) {
    pthread_rwlockattr_t attributes;
    SEE(pthread_rwlockattr_init(&attributes));
    SEE(pthread_rwlockattr_setkind_np(&attributes, kind * PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP));
    SEE(pthread_rwlock_init(&rwlocks[kind], &attributes));
    SEE(pthread_rwlockattr_destroy(&attributes));
  }

  void use_rwlocks() {
    for (int kind = 0; kind < 2; ++kind) {
      pthread_rwlock_t* const lock = &rwlocks[kind];
      set_up_rwlock(kind);
      probe(lock);
      SEE(pthread_rwlock_rdlock(lock));
      probe(lock);
      SEE(pthread_rwlock_unlock(lock));
      SEE(pthread_rwlock_wrlock(lock));
      probe(lock);
      SEE(pthread_rwlock_rdlock(lock));
      SEE(pthread_rwlock_wrlock(lock));
      SEE(pthread_rwlock_unlock(lock));
      SEE(pthread_rwlock_destroy(lock));
    }
  }

  void use_counters() {
    SEE_ERRNO(sem_init(&semaphore, 0, 1U << 31U));
    for (const unsigned start : {0U, 1U, unsigned(INT_MAX)}) {
      int count = 0;
      SEE_ERRNO(sem_init(&semaphore, 0, start));
      timed([&](auto time) { return sem_timedwait(&semaphore, time); },
            [&](auto clock, auto time) { return sem_clockwait(&semaphore, clock, time); },
            [&] { sem_post(&semaphore); });
      SEE_ERRNO(sem_post(&semaphore));
      SEE_ERRNO(sem_wait(&semaphore));
      SEE_ERRNO(sem_trywait(&semaphore));
      SEE(sem_getvalue(&semaphore, &count));
      SEE(count);
      SEE(sem_destroy(&semaphore));
    }
    SEE(pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE));
    SEE(pthread_spin_unlock(&spin));  // it does not count
    SEE(pthread_spin_lock(&spin));
    SEE(pthread_spin_trylock(&spin));
    SEE(pthread_spin_unlock(&spin));
    SEE(pthread_spin_trylock(&spin));
    SEE(pthread_spin_destroy(&spin));
  }

  void use_conditions() {
    pthread_condattr_t attributes;
    SEE(pthread_condattr_init(&attributes));
    SEE(pthread_condattr_setclock(&attributes, CLOCK_PROCESS_CPUTIME_ID));
    SEE(pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC));
    SEE(pthread_cond_init(&condition, &attributes));
    SEE(pthread_condattr_destroy(&attributes));
    pthread_mutex_t* const mutex = &(mutexes[0] = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP);
    SEE(pthread_cond_wait(&condition, mutex));
    SEE(pthread_mutex_lock(mutex));
    SEE(pthread_cond_signal(&condition));
    SEE(pthread_cond_broadcast(&condition));
    timed([&](auto time) { return pthread_cond_timedwait(&condition, mutex, time); },
          [&](auto clock, auto time) { return pthread_cond_clockwait(&condition, mutex, clock, time); }, [] {});
    SEE(pthread_mutex_unlock(mutex));
    SEE(pthread_cond_destroy(&condition));
    SEE(cnd_init(&c11_condition));
    for (const int type : {+mtx_timed, mtx_timed | mtx_recursive}) {
      SEE(mtx_init(&c11_mutex, type));
      SEE(mtx_lock(&c11_mutex));
      SEE(cnd_signal(&c11_condition));
      SEE(cnd_broadcast(&c11_condition));
      SEE(cnd_timedwait(&c11_condition, &c11_mutex, &kPast));
      SEE(cnd_timedwait(&c11_condition, &c11_mutex, &kTooFine));
      SEE(mtx_trylock(&c11_mutex));
      SEE(mtx_timedlock(&c11_mutex, &kPast));
      for (int times = type == mtx_timed ? 1 : 4; times > 0; --times) SEE(mtx_unlock(&c11_mutex));
      if (type != mtx_timed) SEE(cnd_wait(&c11_condition, &c11_mutex));
      mtx_destroy(&c11_mutex);
    }
    cnd_destroy(&c11_condition);
  }

  void use_kernel() {
    for (const int flags : {0, FUTEX_PRIVATE_FLAG, FUTEX_CLOCK_REALTIME}) {
      for (const timespec* time : {&kPast, &kNegative, &kTooFine}) {
        for (const int value : {0, 1}) {
          SEE_ERRNO(futex(words, FUTEX_WAIT | flags, value, time));
          for (const unsigned bits : {0U, 2U}) SEE_ERRNO(futex(words, FUTEX_WAIT_BITSET | flags, value, time, bits));
        }
      }
      SEE_ERRNO(futex(words, FUTEX_WAKE | flags, 1));
      SEE_ERRNO(futex(words, FUTEX_WAKE_BITSET | flags, 1));
      SEE_ERRNO(futex(reinterpret_cast<char*>(words) + 1, FUTEX_WAKE | flags, 1));
    }
    for (const timespec* time : {&kPast, &kNegative, &kTooFine}) {
      SEE_ERRNO(nanosleep(time, nullptr));
      SEE_ERRNO(syscall(SYS_nanosleep, time, nullptr));
      SEE(clock_nanosleep(CLOCK_MONOTONIC, 0, time, nullptr));
      SEE(thrd_sleep(time, nullptr));
    }
    SEE(sched_yield() + usleep(1) + sleep(0) + syscall(SYS_sched_yield));
    thrd_yield();
    SEE(syscall(SYS_gettid) == gettid() && syscall(SYS_getpid) == getpid() && gettid() != getpid());
    SEE(thrd_equal(thrd_current(), pthread_self()) != 0);
  }

  void use_memory() {
    char own[8] = "abcdefg";
    volatile std::size_t five = 5;  // so that the compiler leaves the calls alone
    SEE(static_cast<char*>(std::memcpy(bytes, own, five)) - bytes);
    SEE(static_cast<char*>(std::memmove(bytes + 2, bytes, five)) - bytes);
    SEE(static_cast<char*>(std::memset(bytes + 6, 'x', five)) - bytes);
    SEE(std::strlen(bytes));
    SEE(std::memcmp(bytes, own, five) < 0);
    SEE(bcmp(bytes + 2, own, five - 1));
    SEE(std::hash<std::string_view>{}({bytes, five}));
    bzero(bytes + 4, five);
    explicit_bzero(bytes + 11, five - 4);
    for (const char byte : bytes) SEE(byte);
    void* block = nullptr;
    for (const std::size_t alignment : {0, 4, 24, 128}) SEE(posix_memalign(&block, alignment, 8));
    for (void* aligned : {block, aligned_alloc(128, 128), memalign(128, 8)})
      SEE(reinterpret_cast<std::uintptr_t>(aligned) % 128);
    for (void* aligned : {std::malloc(3), std::realloc(nullptr, 3)})
      SEE(reinterpret_cast<std::uintptr_t>(aligned) % 16);
    SEE(*static_cast<int*>(mmap(nullptr, 4, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)));
    SEE(*static_cast<int*>(std::calloc(1, 4)));
    std::free(nullptr);
  }

  static void use_time_and_chance() {
    timespec now{};
    timeval day{};
    SEE(clock_gettime(CLOCK_MONOTONIC, &now) == 0 && now.tv_nsec < 1'000'000'000);
    SEE(timespec_get(&now, TIME_UTC));
    SEE(clock_getres(CLOCK_MONOTONIC, &now) == 0 && now.tv_sec == 0);
    SEE(gettimeofday(&day, nullptr) == 0 && day.tv_usec < 1'000'000);
    const time_t second = time(&now.tv_sec);
    SEE(second == now.tv_sec && clock() >= 0);
    unsigned seed = 1;
    srand(1), srandom(1), srand48(1), arc4random();
    SEE(rand() >= 0 && rand_r(&seed) >= 0 && random() >= 0 && lrand48() >= 0);
  }

  static void use_new_and_delete() {
    constexpr std::align_val_t kAlignment{128};
    SEE(*static_cast<int*>(mmap64(nullptr, 4, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)));
    SEE(munmap(nullptr, 4));
    for (void* block :
         {operator new(3), operator new[](3), operator new(3, std::nothrow), operator new[](3, std::nothrow)})
      SEE(reinterpret_cast<std::uintptr_t>(block) % 16);
    for (void* block :
         {operator new(3, kAlignment), operator new[](3, kAlignment), operator new(3, kAlignment, std::nothrow),
                                                                      operator new[](3, kAlignment, std::nothrow)})
      SEE(reinterpret_cast<std::uintptr_t>(block) % 128);
    void* const none = nullptr;
    operator delete(none), operator delete(none, 3), operator delete(none, kAlignment),
                                                     operator delete(none, 3, kAlignment);
    operator delete[](none), operator delete[](none, 3), operator delete[](none, kAlignment),
                                                         operator delete[](none, 3, kAlignment);
  }

  static void use_language() {
    static __cxxabiv1::__guard guard;
    SEE(abi::__cxa_guard_acquire(&guard));
    abi::__cxa_guard_abort(&guard);
    SEE(abi::__cxa_guard_acquire(&guard));
    abi::__cxa_guard_release(&guard);
    SEE(abi::__cxa_guard_acquire(&guard));
    struct Destroyed {
      ~Destroyed() {}
    };
    static Destroyed at_exit;
    thread_local Destroyed at_thread_exit;
    SEE(std::atexit([] {}));
    // A lock's output is dropped.
    std::printf(" "), std::putchar(' '), std::puts(""), std::fflush(stdout), std::perror("");
    std::fprintf(stderr, " "), std::fputs(" ", stderr), std::fputc(' ', stderr), std::fwrite(" ", 1, 1, stderr);
  }

  static void use_arithmetic() {
    const double real = 2.5;
    for (const double result :
         {pow(real, 3.0), exp(real), exp2(real), log(real), log2(real), double(logl(real)), sqrt(real), floor(real),
          ceil(real), ldexp(real, 3), nextafter(real, 0.0), fmin(real, 1.0), fmax(real, 7.0)})
      SEE(result * 1000);
    for (const long result : {long{abs(-3)}, labs(-4), long{ffs(8)}, long{ffsl(16)}, sysconf(_SC_PAGESIZE),
                              long{getpagesize()}, long{get_nprocs()}, long{std::thread::hardware_concurrency()}})
      SEE(result);
  }

  /// With the other thread, which sets `stage` and notifies.
  void use_cxx_library() {
    std::condition_variable unused;
    destroy_base_condition(&unused);
    construct_base_condition(&unused);
    unused.notify_all();
    std::unique_lock held(cxx_mutex);
    cxx_condition.wait(held, [&] { return stage == 1; });
    SEE(cxx_mutex.try_lock());
    SEE(std::chrono::steady_clock::now().time_since_epoch().count() > 0);
    SEE(std::chrono::system_clock::now().time_since_epoch().count() > 0);
    device();
  }

  void notify() {
    const std::lock_guard held(cxx_mutex);
    stage = 1;
    cxx_condition.notify_one();
  }

  /// With the other thread: what it holds, who it is, and which wakes reach it.
  void meet() {
    mutexes[0] = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
    mutexes[1] = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    set_up_rwlock(1);
    SEE(pthread_rwlock_rdlock(&rwlocks[1]));
    for (stage = 1; stage != 2;) sched_yield();
    SEE(pthread_equal(pthread_self(), other_handle) != 0 || other_id == gettid());
    SEE((pthread_self() ^ other_handle) % 4096);
    for (int index = 0; index < 2; ++index) {
      SEE(pthread_mutex_unlock(&mutexes[index]));
      SEE(pthread_mutex_trylock(&mutexes[index]));
    }
    for (;;) {  // the wrong wakes come before the right one, perhaps many times
      const bool strays = futex(words, FUTEX_WAKE, 1) != 0 || futex(words + 1, FUTEX_WAKE_PRIVATE, 1) != 0 ||
                          futex(words, FUTEX_WAKE_BITSET_PRIVATE, 1, nullptr, 1) != 0;
      std::atomic_ref(words[0]).notify_all();
      assert(!strays);
      if (futex(words, FUTEX_WAKE_BITSET_PRIVATE, 0, nullptr, 6) == 1) break;
    }
    // This ends only if the waiting writer keeps new readers out.
    while (pthread_rwlock_tryrdlock(&rwlocks[1]) == 0) pthread_rwlock_unlock(&rwlocks[1]);
    SEE(pthread_rwlock_unlock(&rwlocks[1]));
  }

  void be_met() {
    while (stage != 1) sched_yield();
    other_handle = pthread_self();
    other_id = gettid();
    for (int index = 0; index < 2; ++index) pthread_mutex_lock(&mutexes[index]);
    stage = 2;
    futex(words, FUTEX_WAIT_BITSET_PRIVATE, 0, nullptr, 2);
    pthread_rwlock_wrlock(&rwlocks[1]);
  }

  void run(int part, int thread) {
    if (thread == 1) return part == 7 ? be_met() : part == 9 ? notify() : void();
    if (part == 0) use_mutexes();
    if (part == 1) use_rwlocks();
    if (part == 2) use_counters();
    if (part == 3) use_conditions();
    if (part == 4) use_kernel();
    if (part == 5) use_memory();
    if (part == 6) use_time_and_chance();
    if (part == 7) meet();
    if (part == 8) use_atomics();
    if (part == 9) use_cxx_library();
    if (part == 10) use_new_and_delete(), use_language(), use_arithmetic();
  }
};

#ifdef NATIVE
int main(int /*count*/, char** words) {
  static Calls calls;
  const int part = std::atoi(words[1]);
  std::jthread other([&] { calls.run(part, 1); });
  std::jthread([&] { calls.run(part, 0); }).join();
}
#else
/// Thread 1 enters only if thread 0 has come to the end.
struct Lock {
  Calls calls;
  std::atomic<bool> ended{false};
  void lock(int id) {
    calls.run(PART, id);
    if (id == 0) assert(seen == sizeof kExpected / sizeof(long));
    if (id == 0) ended = true;
    while (!ended || id == 0) static_cast<void>(ended.load());
  }
  void unlock(int /*id*/) {}
};
#endif
