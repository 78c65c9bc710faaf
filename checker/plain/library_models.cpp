#include <climits>
#include <cstdlib>
#include <lockcheck/checker/plain/models.hpp>

namespace lockcheck::checker {
namespace {

using Arguments = Model::Arguments;

void add_all(Models& models, std::initializer_list<const char*> names, const Model& model) {
  for (const char* const name : names) models[name] = model;
}

Model returning(std::uint64_t value) {
  return {0, [value](Runtime& /*runtime*/, const Arguments& /*arguments*/) { return value; }};
}

/// Each reading of a clock finds that it has leapt far ahead, or, finitely often, that it has stood still.
std::uint64_t read_clock(Runtime& runtime) {
  // Some 55 hours, and odd. More would overflow within the chain that extraction explores.
  constexpr std::uint64_t kLeap = 200'000'000'000'001;
  runtime.note_sampling();
  const Action reading{.kind = Kind::local, .alternatives = kClockReadings};
  const bool stood_still = runtime.perform(reading, {kReadsClock.data(), runtime.site()}).alternative == kClockStands;
  runtime.remark(stood_still ? "no time has passed" : "much time has passed", stood_still);
  return runtime.record().clock + (stood_still ? 0 : kLeap);
}

/// A clock that fills a pair of seconds and fractions at the address in argument number `at`.
Model clock_into(int at, std::uint64_t nanoseconds_per_fraction) {
  return {at + 1, [=](Runtime& runtime, const Arguments& arguments) {
            constexpr std::uint64_t kPerSecond = 1'000'000'000;
            const std::uint64_t now = read_clock(runtime);
            const std::array time{now / kPerSecond, now % kPerSecond / nanoseconds_per_fraction};
            runtime.write(arguments[at], time.data(), sizeof time, runtime.site());
            runtime.record().clock = now;
            return 0;
          }};
}

/// 0, 1, 2 and so on, and last the greatest, for as many as the bound `samples` says.
std::uint64_t sample(Runtime& runtime, std::uint64_t greatest) {
  runtime.note_sampling();
  const int samples = runtime.shape().bounds[kSamplesBound].limit;
  const Action drawing{.kind = Kind::local, .alternatives = samples};
  const int drawn = runtime.perform(drawing, {"draws random sample", runtime.site()}).alternative;
  return drawn == samples - 1 ? greatest : std::uint64_t(drawn);
}

Model random_up_to(std::uint64_t greatest) {
  return {0, [greatest](Runtime& runtime, const Arguments& /*arguments*/) { return sample(runtime, greatest); }};
}

Model failing(const char* message) {
  return {0, [message](Runtime& runtime, const Arguments& /*arguments*/) -> std::uint64_t {
            runtime.fail(message, runtime.site());
          }};
}

void add_time_and_chance(Models& models) {
  add_all(
      models,
      {"sched_yield", "pthread_yield", "thrd_yield", "nanosleep", "clock_nanosleep", "usleep", "sleep", "thrd_sleep"},
      returning(0));
  add_all(models,
          {"lockcheck_ticks", "clock", "_ZNSt6chrono3_V212steady_clock3nowEv", "_ZNSt6chrono3_V212system_clock3nowEv"},
          {0, [](Runtime& runtime, const Arguments& /*arguments*/) {
             const std::uint64_t now = read_clock(runtime);
             runtime.record().clock = now;
             return now;
           }});
  models["clock_gettime"] = clock_into(1, 1);
  models["gettimeofday"] = clock_into(0, 1000);
  add_all(models, {"rand", "rand_r", "random", "lrand48"}, random_up_to(RAND_MAX));
  add_all(models, {"arc4random", "_ZNSt13random_device9_M_getvalEv"}, random_up_to(UINT_MAX));
  add_all(models,
          {"srand", "srandom", "srand48", "_ZNSt13random_device7_M_finiEv",
           "_ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE"},
          returning(0));
}

void add_failures(Models& models) {
  models["__assert_fail"] = {3, [](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
                               runtime.fail(text_at(arguments[0]), Site{pointer_to(arguments[1]), int(arguments[2])});
                             }};
  add_all(models, {"abort", "_ZSt9terminatev"}, failing("the code aborts"));
  add_all(models, {"exit", "_exit", "_Exit", "quick_exit"}, failing("the code ends the process"));
  add_all(models,
          {"__cxa_allocate_exception", "_ZSt20__throw_system_errori", "_ZSt24__throw_out_of_range_fmtPKcz",
           "_ZSt19__throw_logic_errorPKc", "_ZSt27__throw_bad_optional_accessv"},
          failing("the code throws an exception"));
}

}  // namespace

std::optional<Allocation> allocation_of(std::string_view name, const Arguments& arguments) {
  if (name == "malloc") return Allocation{arguments[0], 0};
  if (name == "calloc") return Allocation{arguments[0] * arguments[1], 0};
  if (name == "aligned_alloc" || name == "memalign") return Allocation{arguments[1], arguments[0]};
  if (name == "posix_memalign") return Allocation{arguments[2], arguments[1], arguments[0]};
  if (!name.starts_with("_Znwm") && !name.starts_with("_Znam")) return std::nullopt;
  return Allocation{arguments[0], name.find("align_val_t") != std::string_view::npos ? arguments[1] : 0};
}

bool is_deallocation(std::string_view name) {
  return name == "free" || name.starts_with("_ZdlPv") || name.starts_with("_ZdaPv");
}

void add_library_models(Models& models) {
  add_time_and_chance(models);
  add_failures(models);
  add_all(models,
          {"printf", "fprintf", "puts", "fputs", "putchar", "fputc", "fwrite", "fflush", "perror", "__cxa_atexit",
           "__cxa_thread_atexit", "atexit"},
          returning(0));
  add_all(
      models,
      {"pow", "exp", "exp2", "log", "log2", "logl", "sqrt", "floor", "ceil", "ldexp", "nextafter", "abs", "labs",
       "sysconf", "get_nprocs", "getpid", "strlen", "_ZNSt6thread20hardware_concurrencyEv", "_ZSt11_Hash_bytesPKvmm"},
      {0, {}, Model::pure});
  add_all(models, {"pthread_self", "gettid"},
          {0, [](Runtime& runtime, const Arguments& /*arguments*/) { return kFirstThreadId + runtime.thread(); }});
  models["pthread_equal"] = {
      2, [](Runtime& /*runtime*/, const Arguments& arguments) { return arguments[0] == arguments[1] ? 1 : 0; }};
  models["__errno_location"] = {
      0, [](Runtime& runtime, const Arguments& /*arguments*/) { return runtime.space().errno_of(runtime.thread()); }};
  models["__tls_get_addr"] = {
      1, [](Runtime& runtime, const Arguments& arguments) {
        const auto* const module_and_offset = pointer_to<std::uint64_t>(arguments[0]);
        if (module_and_offset[0] != runtime.image().thread_local_module()) {
          runtime.break_down("uses a library's thread_local, as std::call_once does, which cannot be modelled");
        }
        return runtime.space().thread_locals(runtime.thread()) + module_and_offset[1];
      }};
}

}  // namespace lockcheck::checker
