// Calls each library function that only a program with a main() may call, and prints the answers. It ends with status
// 3, so that the checker reports a trace, which holds what the stand-ins have made it print.
#include <poll.h>
#include <pthread.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/sem.h>
#include <threads.h>
#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <iomanip>
#include <iostream>
#include <system_error>
#include <thread>

#define SEE(value) std::printf("%ld,", long(value))

// No C++20 expression is sure to call these.
void construct_allocator(void*) asm("_ZNSaIcEC1Ev");
void construct_base_allocator(void*) asm("_ZNSaIcEC2Ev");
void copy_allocator(void*, void*) asm("_ZNSaIcEC1ERKS_");
void copy_base_allocator(void*, void*) asm("_ZNSaIcEC2ERKS_");
void destroy_allocator(void*) asm("_ZNSaIcED1Ev");
void destroy_base_allocator(void*) asm("_ZNSaIcED2Ev");
void destroy_exception(void*) asm("_ZNSt9exceptionD1Ev");
void destroy_base_exception(void*) asm("_ZNSt9exceptionD2Ev");

void print_from_list(const char* format, ...) {
  char text[16];
  std::va_list arguments;
  va_start(arguments, format), SEE(std::vprintf(format, arguments)), va_end(arguments);
  va_start(arguments, format), SEE(std::vfprintf(stdout, format, arguments)), va_end(arguments);
  va_start(arguments, format), SEE(std::vsprintf(text, format, arguments)), va_end(arguments);
  std::puts(text);
  va_start(arguments, format), SEE(std::vsnprintf(text, 4, format, arguments)), va_end(arguments);
  std::puts(text);
}

void use_printing() {
  print_from_list("%d %s %g", 12, "ab", 1.5);
  SEE(std::setvbuf(stderr, nullptr, _IONBF, 0));
  std::setbuf(stderr, nullptr);
  SEE(std::printf("%d %5s %-4x| %c %.2f %e %*ld %.2s %%", -1, "ab", 255U, 'c', 1.5, 2.5, 4, 7L, "xyz"));
  SEE(std::fprintf(stdout, "%g %g %g %g %g %g %g %g %g", 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0));
  char text[8];
  SEE(std::sprintf(text, "%03d", 7));
  SEE(std::puts(text) >= 0);
  SEE(std::snprintf(text, 4, "%s", "too long"));
  SEE(std::fputs(text, stdout) >= 0);
  SEE(std::putchar('a'));
  SEE(std::fputc('b', stdout));
  SEE(std::putc('c', stdout));
  SEE(std::fwrite("defgh", 2, 2, stdout));
}

void use_streams() {
  std::ios::sync_with_stdio(true);
  std::cout << std::setw(0) << std::setfill(' ') << std::setprecision(6) << std::dec;
  std::cout << true << short{-2} << static_cast<unsigned short>(3) << -4 << ~0U << -6L << ~0UL << -8LL << 9ULL;
  std::cout << 1.5F << 1e-7 << static_cast<const void*>(nullptr);
  std::cout << 'a' << static_cast<signed char>('b') << static_cast<unsigned char>('c') << "def";
  std::cout << std::string("ghi") << std::string_view("jklm", 3) << std::flush << std::endl;
  std::cout.flush();
}

void use_semaphores() {
  SEE(ftok("/", 1) != ftok("/", 2));
  const int set = semget(IPC_PRIVATE, 2, 0600);
  unsigned short counts[2] = {1, 2};
  SEE(semctl(set, 0, SETALL, counts));
  sembuf both[2] = {{0, -1, IPC_NOWAIT}, {1, 3, 0}};
  for (int turn = 0; turn < 2; ++turn) {
    errno = 0;
    SEE(semop(set, both, 2));
    SEE(errno);
    SEE(semctl(set, 1, GETVAL));
  }
  SEE(semctl(set, 2, GETVAL));
  SEE(semctl(set, 0, IPC_RMID));
}

void use_time() {
  timeval time{0, 1};
  SEE(select(0, nullptr, nullptr, nullptr, &time));
  SEE(time.tv_usec);
  time.tv_sec = -1;
  SEE(select(0, nullptr, nullptr, nullptr, &time));
  SEE(errno);
  SEE(poll(nullptr, 0, 1));
  rusage usage;
  SEE(getrusage(RUSAGE_SELF, &usage));
}

void use_threads() {
  pthread_attr_t attributes;
  SEE(pthread_attr_init(&attributes));
  SEE(pthread_attr_setstacksize(&attributes, 1 << 20));
  SEE(pthread_attr_setscope(&attributes, PTHREAD_SCOPE_SYSTEM));
  pthread_t thread;
  SEE(pthread_create(
      &thread, &attributes, [](void* argument) { return argument; }, nullptr));
  SEE(pthread_detach(thread));
  SEE(pthread_attr_destroy(&attributes));
  SEE(thrd_create(
      &thread, [](void* /*argument*/) { return 0; }, nullptr));
  SEE(thrd_detach(thread));
  std::thread([] {}).join();
  SEE(pthread_setname_np(pthread_self(), "name"));
  cpu_set_t every;
  std::memset(&every, 0xFF, sizeof every);
  SEE(pthread_setaffinity_np(pthread_self(), sizeof every, &every));
  pthread_key_t key;
  SEE(pthread_key_create(&key, nullptr));
  SEE(pthread_key_delete(key));
  SEE(tss_create(&key, nullptr));
  tss_delete(key);
  pthread_barrier_t barrier;
  SEE(pthread_barrier_init(&barrier, nullptr, 0));
  SEE(pthread_barrier_init(&barrier, nullptr, 1));
  SEE(pthread_barrier_wait(&barrier));
  SEE(pthread_barrier_destroy(&barrier));
}

void use_support() {
  operator delete(operator new(3), std::nothrow);
  operator delete[](operator new[](3), std::nothrow);
  constexpr std::align_val_t kWide{64};
  operator delete(operator new(3, kWide), kWide, std::nothrow);
  operator delete[](operator new[](3, kWide), kWide, std::nothrow);
  void* room[2];
  construct_allocator(room), construct_base_allocator(room), copy_allocator(room, room),
      copy_base_allocator(room, room);
  destroy_allocator(room), destroy_base_allocator(room), destroy_exception(room), destroy_base_exception(room);
  try {
    throw 5;
  } catch (int thrown) {
    SEE(thrown);
  }
  SEE(&std::generic_category() != &std::system_category());
  std::printf("%s %c %c %g %g %g", std::strerror(EINVAL), std::toupper('a'), std::tolower('B'), sin(1.0), cos(1.0),
              fabs(-2.0));
}

int main() {
  use_printing();
  use_streams();
  use_semaphores();
  use_support();
  use_time();
  use_threads();
  return 3;
}
