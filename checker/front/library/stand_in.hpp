// A stand-in is what the checker runs in place of a library function. A call of a function that has none is refused.
// Each follows glibc, the C++ library and Linux; docs/code-model.md says where the standards allow more.
#pragma once

#include <functional>
#include <lockcheck/checker/front/runtime/access.hpp>
#include <lockcheck/checker/front/runtime/heap.hpp>
#include <map>

namespace lockcheck::checker {

struct StandIn {
  int arity = 0;  ///< the other argument registers hold junk, which must not get into a state
  /// Empty for a function that touches no shared memory. The real function then runs.
  std::function<std::uint64_t(Runtime&, const Arguments&)> run{};
  bool serves_constructor = false;  ///< if not, the constructor calls the real function
  int floats = 0;                   ///< how many floating-point arguments it may have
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

/// Fails as an assertion does.
StandIn failing(const char* message);

/// With `is_sized`, the second argument is the size of the block.
StandIn freeing(Heap::Family family, bool is_sized = false);

/// Sets errno, and returns -1.
inline std::uint64_t fail_with(Runtime& runtime, int error) {
  *pointer_to<int>(runtime.space().errno_of(runtime.thread())) = error;
  return ~std::uint64_t{0};
}

/// The first argument for which no register was left.
inline std::uint64_t argument_on_stack(Runtime& runtime) {
  return runtime.read<std::uint64_t>(runtime.fiber().stack_argument(0));
}

/// All that a lock may call, beside what library.c has. The names that begin with "lockcheck_" are called by that.
StandIns stand_ins_for_locks();
/// Nearly the same. A program may also end its process and use System V semaphores, and what it prints goes into its
/// trace.
StandIns stand_ins_for_programs();

/// Returns the negated error number on failure, as the kernel does.
std::uint64_t system_call(Runtime& runtime, const SystemCall& call);
/// Whether the timespec at this address has nanoseconds below a second and, unless `may_be_negative`, seconds from 0.
bool is_valid_time(Runtime& runtime, Address time, bool may_be_negative);
/// That timespec in nanoseconds, as far as the clock goes.
Value nanoseconds_at(Runtime& runtime, Address time);
/// Lets this much time pass. Returns false if a signal has interrupted that at once.
bool sleep_for(Runtime& runtime, Value nanoseconds, Value deadline = 0);

// The groups of which those two tables are made. A group may copy stand-ins from one before it.

void add_atomics(StandIns& all);         ///< the sanitizer's hooks for atomic operations, and libatomic
void add_allocation(StandIns& all);      ///< malloc and free
void add_bytes(StandIns& all);           ///< memcpy and the like
void add_blocking(StandIns& all);        ///< mutexes, conditions, semaphores, spin locks and reader-writer locks
void add_lifetimes(StandIns& all);       ///< making and destroying those
void add_kernel(StandIns& all);          ///< futexes and the other system calls, and atomic wait
void add_time(StandIns& all);            ///< clocks and sleeps
void add_processors(StandIns& all);      ///< their number, and which one a thread runs on
void add_chance(StandIns& all);          ///< random numbers
void add_seeds(StandIns& all);           ///< random numbers that follow from a seed
void add_checks(StandIns& all);          ///< what the compiler and isa/assembly.hpp have inserted to find faults
void add_process(StandIns& all);         ///< threads' identities, failures, ignored printing, and arithmetic
void add_threads(StandIns& all);         ///< starting, joining and ending; once, and barriers
void add_marks(StandIns& all);           ///< those of specs/marks.h
void add_choices(StandIns& all);         ///< its choices and assumptions
void add_dialects(StandIns& all);        ///< the functions of other verifiers
void add_exit(StandIns& all);            ///< the end of a program
void add_printing(StandIns& all);        ///< printf and the like
void add_system_v(StandIns& all);        ///< semget, semop and semctl
void add_exceptions(StandIns& all);      ///< unwinding
void add_cxx(StandIns& all);             ///< new and delete
void add_stream_hooks(StandIns& all);    ///< printing to std::cout and std::cerr
void add_libstdcxx(StandIns& all);       ///< its condition variables, clocks, streams and errors
void add_string_streams(StandIns& all);  ///< those of libstdc++
void add_libcxx(StandIns& all);          ///< likewise, and its mutex

}  // namespace lockcheck::checker
