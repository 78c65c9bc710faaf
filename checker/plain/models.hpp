// What each function that the user's code may import does under the checker. One that has no model is refused.
#pragma once

#include <functional>
#include <lockcheck/checker/plain/runtime.hpp>
#include <map>

namespace lockcheck::checker {

/// The bound that limits how many values of a clock or a random number are tried.
inline constexpr int kSamplesBound = kBuiltInBounds;

inline constexpr std::string_view kReadsClock = "reads the clock";
/// The alternatives of that action.
enum ClockReading : int { kClockLeaps, kClockStands, kClockReadings };

/// What pthread_self and gettid give thread 0.
inline constexpr std::uint64_t kFirstThreadId = 100;

struct Model {
  using Arguments = std::array<std::uint64_t, 6>;

  enum Class : std::uint8_t {
    call,
    load_hook,  ///< of `bytes` bytes; 0 if the size is the second argument
    store_hook,
    pure,  ///< reads and writes nothing that threads share, so the real function runs
  };

  int arity = 0;  ///< the other argument registers hold junk, which must not get into a state
  std::function<std::uint64_t(Runtime&, const Arguments&)> run{};
  Class kind = call;
  std::size_t bytes = 0;
};

using Models = std::map<std::string, Model, std::less<>>;

/// Reads a C string that the user's code has passed.
inline std::string text_at(Address address) { return address == 0 ? "" : pointer_to(address); }

/// The instrumentation's hooks, and memcpy and its kin.
void add_memory_models(Models& models);
/// Futexes, mutexes, conditions and semaphores.
void add_blocking_models(Models& models);
/// Yields, sleeps, clocks, random numbers, allocation and failures.
void add_library_models(Models& models);

/// What an allocation function is asked for; empty if `name` is not one.
struct Allocation {
  std::size_t bytes;
  std::size_t alignment;
  Address result_at = 0;  ///< where posix_memalign wants the address
};
std::optional<Allocation> allocation_of(std::string_view name, const Model::Arguments& arguments);
bool is_deallocation(std::string_view name);

}  // namespace lockcheck::checker
