// Stand-ins for clocks and sleeping. runtime/clock.hpp says which times the search tries.
#include <sys/resource.h>
#include <sys/time.h>
#include <threads.h>

#include <cerrno>
#include <ctime>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/clock.hpp>

namespace lockcheck::checker {
namespace {

constexpr std::uint64_t kPerSecond = 1'000'000'000;

/// A clock that fills a pair of seconds and fractions at the address in argument number `at`.
StandIn clock_into(int at, std::uint64_t nanoseconds_per_fraction, int result = 0) {
  return {at + 1, [=](Runtime& runtime, const Arguments& arguments) {
            const std::uint64_t now = runtime.read_clock();
            runtime.write(arguments[at], std::array{now / kPerSecond, now % kPerSecond / nanoseconds_per_fraction});
            return result;
          }};
}

StandIn clock_in(std::uint64_t nanoseconds_per_unit, bool stores = false) {
  return {stores ? 1 : 0, [=](Runtime& runtime, const Arguments& arguments) {
            const std::uint64_t now = runtime.read_clock();
            if (stores && arguments[0] != 0) runtime.write(arguments[0], now / nanoseconds_per_unit);
            return now / nanoseconds_per_unit;
          }};
}

/// Returns the error number. After a signal, all of the time remains.
int sleep_as_told(Runtime& runtime, Address time, Address remaining, bool is_deadline = false) {
  if (!is_valid_time(runtime, time, false)) return EINVAL;
  const Value nanoseconds = nanoseconds_at(runtime, time);
  if (sleep_for(runtime, is_deadline ? 0 : nanoseconds, is_deadline ? nanoseconds : 0)) return 0;
  if (remaining != 0 && !is_deadline) runtime.write(remaining, runtime.read<timespec>(time));
  return EINTR;
}

std::uint64_t with_errno(Runtime& runtime, int error) { return error == 0 ? 0 : fail_with(runtime, error); }

/// With no files to watch, select and poll are sleeps.
std::uint64_t sleep_in_select(Runtime& runtime, const Arguments& arguments) {
  if (int(arguments[0]) != 0 || arguments[4] == 0)
    runtime.break_down("waits for a file or a signal, which cannot be modelled");
  const auto time = runtime.read<timeval>(arguments[4]);
  if (time.tv_sec < 0 || time.tv_usec < 0) return fail_with(runtime, EINVAL);
  if (!sleep_for(runtime, Value(time.tv_sec) * kPerSecond + Value(time.tv_usec) * 1000))
    return fail_with(runtime, EINTR);
  runtime.write(arguments[4], timeval{});  // Linux leaves the time that remains
  return 0;
}

std::uint64_t sleep_in_poll(Runtime& runtime, const Arguments& arguments) {
  if (arguments[1] != 0 || int(arguments[2]) < 0)
    runtime.break_down("waits for a file or a signal, which cannot be modelled");
  return with_errno(runtime, sleep_for(runtime, Value(int(arguments[2])) * 1'000'000) ? 0 : EINTR);
}

void add_sleeps(StandIns& all) {
  add_all(all, {"sched_yield", "pthread_yield", "thrd_yield"},
          {0, [](Runtime& runtime, const Arguments& /*arguments*/) {
             runtime.pause();
             return 0;
           }});
  all["usleep"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                     return with_errno(runtime, sleep_for(runtime, Value{unsigned(arguments[0])} * 1000) ? 0 : EINTR);
                   }};
  all["sleep"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                    return sleep_for(runtime, unsigned(arguments[0]) * kPerSecond) ? 0 : unsigned(arguments[0]);
                  }};
  all["nanosleep"] = {2, [](Runtime& runtime, const Arguments& arguments) {
                        return with_errno(runtime, sleep_as_told(runtime, arguments[0], arguments[1]));
                      }};
  all["clock_nanosleep"] = {4, [](Runtime& runtime, const Arguments& arguments) {
                              return sleep_as_told(runtime, arguments[2], arguments[3],
                                                   (arguments[1] & TIMER_ABSTIME) != 0);
                            }};
  all["thrd_sleep"] = {2, [](Runtime& runtime, const Arguments& arguments) {
                         const int error = sleep_as_told(runtime, arguments[0], arguments[1]);
                         return error == 0 ? 0 : error == EINTR ? -1 : -2;
                       }};
  all["select"] = {5, sleep_in_select};
  all["poll"] = {3, sleep_in_poll};
}

/// The times and the counts of context switches never fall, and may or may not rise. So they follow the clock.
std::uint64_t report_usage(Runtime& runtime, const Arguments& arguments) {
  const auto seconds = long(runtime.read_clock() / kPerSecond);
  rusage usage{};
  usage.ru_utime.tv_sec = usage.ru_stime.tv_sec = usage.ru_nvcsw = usage.ru_nivcsw = seconds;
  runtime.write(arguments[1], usage);
  return 0;
}

}  // namespace

bool is_valid_time(Runtime& runtime, Address time, bool may_be_negative) {
  return runtime.read<std::uint64_t>(time + offsetof(timespec, tv_nsec)) < kPerSecond &&
         (may_be_negative || runtime.read<std::time_t>(time) >= 0);
}

Value nanoseconds_at(Runtime& runtime, Address time) {
  const auto seconds = std::clamp<std::time_t>(runtime.read<std::time_t>(time), 0, INT64_MAX / kPerSecond - 1);
  return Clock::later(Value(seconds) * kPerSecond, runtime.read<Value>(time + offsetof(timespec, tv_nsec)));
}

bool sleep_for(Runtime& runtime, Value nanoseconds, Value deadline) {
  if (runtime.may_be_interrupted()) {
    const bool is_interrupted =
        runtime.perform({.kind = Kind::local, .alternatives = 2}, {"sleeps", runtime.site()}).alternative == 1;
    runtime.remark(is_interrupted ? kIsInterrupted : "to the end", is_interrupted);
    if (is_interrupted) return false;
  }
  runtime.sleep(nanoseconds, deadline);
  if (runtime.history().cursor() == 0) runtime.pause();  // unless the call has taken steps
  return true;
}

void add_time(StandIns& all) {
  all["getrusage"] = {2, report_usage};
  add_sleeps(all);
  all["clock"] = clock_in(kPerSecond / CLOCKS_PER_SEC);
  all["time"] = clock_in(kPerSecond, true);
  all["clock_gettime"] = clock_into(1, 1);
  all["gettimeofday"] = clock_into(0, 1000);
  all["timespec_get"] = clock_into(0, 1, TIME_UTC);
  all["clock_getres"] = {2, [](Runtime& runtime, const Arguments& arguments) {
                           if (arguments[1] != 0) runtime.write(arguments[1], timespec{0, 1});
                           return 0;
                         }};
}

}  // namespace lockcheck::checker
