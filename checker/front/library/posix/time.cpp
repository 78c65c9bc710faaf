// Stand-ins for clocks, sleeping and random numbers. Their results are choices, which the search tries.
#include <threads.h>

#include <cerrno>
#include <climits>
#include <cstdlib>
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

/// 0, 1, 2 and so on, and last the greatest, for as many as the bound `samples` says.
StandIn random_up_to(std::uint64_t greatest) {
  return {0, [greatest](Runtime& runtime, const Arguments& /*arguments*/) {
            runtime.shape().takes_samples = true;
            const int samples = runtime.shape().bounds[kSamplesBound].limit;
            const Action drawing{.kind = Kind::local, .alternatives = samples};
            const int drawn = runtime.perform(drawing, {kDrawsSample.data(), runtime.site()}).alternative;
            return drawn == samples - 1 ? greatest : std::uint64_t(drawn);
          }};
}

void add_sleeps(StandIns& all) {
  add_all(all, {"sched_yield", "pthread_yield", "thrd_yield", "usleep", "sleep"},
          {0, [](Runtime& runtime, const Arguments& /*arguments*/) {
             runtime.pause();
             return 0;
           }});
  all["nanosleep"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                        if (!is_valid_time(runtime, arguments[0], false)) return fail_with(runtime, EINVAL);
                        if (runtime.history().cursor() == 0)
                          runtime.pause();  // unless reading the time has taken steps
                        return std::uint64_t{0};
                      }};
  all["clock_nanosleep"] = {3, [](Runtime& runtime, const Arguments& arguments) {
                              return is_valid_time(runtime, arguments[2], false) ? 0 : EINVAL;
                            }};
  all["thrd_sleep"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                         return is_valid_time(runtime, arguments[0], false) ? 0 : -2;
                       }};
}

}  // namespace

bool is_valid_time(Runtime& runtime, Address time, bool may_be_negative) {
  return runtime.read<std::uint64_t>(time + offsetof(timespec, tv_nsec)) < kPerSecond &&
         (may_be_negative || runtime.read<std::time_t>(time) >= 0);
}

void add_time_and_chance(StandIns& all) {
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
  add_all(all, {"rand", "rand_r", "random", "lrand48"}, random_up_to(RAND_MAX));
  all["arc4random"] = random_up_to(UINT_MAX);
  add_all(all, {"srand", "srandom", "srand48"}, returning(0));
}

}  // namespace lockcheck::checker
