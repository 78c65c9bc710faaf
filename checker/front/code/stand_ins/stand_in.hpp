// What each function that the user's code may import does under the checker. One that has no stand-in is refused when a
// run calls it. Each follows glibc, libstdc++ and Linux on x86-64; docs/code-model.md says where the standards allow
// more.
#pragma once

#include <functional>
#include <lockcheck/checker/front/code/access.hpp>
#include <map>

namespace lockcheck::checker {

struct StandIn {
  int arity = 0;  ///< the other argument registers hold junk, which must not get into a state
  /// Empty for a function of numbers alone, which really runs.
  std::function<std::uint64_t(Runtime&, const Arguments&)> run{};
  bool serves_constructor = false;  ///< if not, the constructor calls the real function
  int vectors = 0;                  ///< how many floating-point arguments it may have
};

/// The bytes of a futex, or of a gate.
inline constexpr int kWord = 4;

using StandIns = std::map<std::string, StandIn, std::less<>>;

inline void add_all(StandIns& all, std::initializer_list<const char*> names, const StandIn& stand_in) {
  for (const char* const name : names) all[name] = stand_in;
}

inline StandIn returning(std::uint64_t value, bool serves_constructor = false) {
  return {0, [value](Runtime& /*runtime*/, const Arguments& /*arguments*/) { return value; }, serves_constructor};
}

/// Sets errno, and returns -1.
inline std::uint64_t fail_with(Runtime& runtime, int error) {
  *pointer_to<int>(runtime.space().errno_of(runtime.thread())) = error;
  return ~std::uint64_t{0};
}

/// The seventh argument.
inline std::uint64_t argument_on_stack(Runtime& runtime) {
  return runtime.read<std::uint64_t>(runtime.fiber().frames_start());
}

// atomics.cpp: the sanitizer's hooks for atomic operations, and libatomic.
void add_atomics(StandIns& all);

// bytes.cpp: memcpy and its kin, and allocation.
void add_bytes(StandIns& all);
void move_bytes(Runtime& runtime, Address to, Address from, std::size_t bytes);
void fill_bytes(Runtime& runtime, Address to, std::string_view pattern, std::size_t bytes);

// blocking.cpp: mutexes, conditions, semaphores, spin locks and reader-writer locks.
void add_blocking(StandIns& all);

// kernel.cpp: futexes and the other system calls, and atomic wait.
void add_kernel(StandIns& all);
/// Returns the negated error number on failure, as the kernel does.
std::uint64_t system_call(Runtime& runtime, std::uint64_t number, const Arguments& arguments);

// time.cpp: clocks, sleeps and random numbers.
void add_time_and_chance(StandIns& all);
/// The bound that limits how many values of a clock or a random number are tried.
inline constexpr int kSamplesBound = kBuiltInBounds;
inline constexpr int kClocksBound = kSamplesBound + 1;
/// In nanoseconds; see clock.hpp.
std::uint64_t read_clock(Runtime& runtime);
/// Whether the timespec at this address has nanoseconds below a second and, unless `may_be_negative`, seconds from 0.
bool is_valid_time(Runtime& runtime, Address time, bool may_be_negative);

// process.cpp: threads' identities, failures, printing and arithmetic.
void add_process(StandIns& all);

// The rest are for a program with a main(), and come last. The functions that begin with "lockcheck_" serve library/.

// threads.cpp: starting, joining and ending; once, barriers, and the marks.
void add_threads(StandIns& all);
// allocation.cpp: what malloc and free are made of.
void add_heap(StandIns& all);
// exceptions.cpp: unwinding.
void add_exceptions(StandIns& all);
// printing.cpp: printf and its kin, and the standard streams.
void add_printing(StandIns& all);
// system_v.cpp: semget, semop and semctl.
void add_system_v(StandIns& all);

/// What pthread_self gives. Like glibc's, these are addresses that agree in their low twelve bits.
constexpr std::uint64_t thread_handle(int thread) { return 0x7F00'0000'06C0 + std::uint64_t(thread) * 0x80'1000; }
/// What gettid gives. Like the kernel's, these may need more than 16 bits.
inline constexpr std::uint64_t kProcessId = 70'000;
constexpr std::uint64_t thread_id(int thread) { return kProcessId + (thread + 1) % (kMaxThreads + 1); }

}  // namespace lockcheck::checker
