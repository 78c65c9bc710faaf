// Which processor a thread runs on. It may move at any time, so each answer is a choice among those to
// which it is pinned.
#include <sched.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <bit>
#include <cerrno>
#include <lockcheck/checker/front/library/stand_in.hpp>

namespace lockcheck::checker {
namespace {

int processors(Runtime& runtime) { return runtime.shape().bounds[kSamplesBound].limit; }

bool calls_any(Runtime& runtime, std::initializer_list<std::string_view> names) {
  return std::ranges::any_of(runtime.image().imports(),
                             [&](const Image::Import& import) { return std::ranges::count(names, import.name) > 0; });
}

bool asks_for_processor(Runtime& runtime) { return calls_any(runtime, {"sched_getcpu", "getcpu"}); }
bool asks_for_affinity(Runtime& runtime) { return calls_any(runtime, {"sched_getaffinity", "pthread_getaffinity_np"}); }

std::uint64_t choose_processor(Runtime& runtime) {
  std::uint64_t pinned = runtime.record().processors;
  if (std::has_single_bit(pinned)) return std::countr_zero(pinned);
  runtime.shape().takes_samples = true;
  const int count = pinned == 0 ? processors(runtime) : std::min(processors(runtime), std::popcount(pinned));
  int chosen = runtime.perform({.kind = Kind::local, .alternatives = count}, {kRunsOnProcessor.data(), runtime.site()})
                   .alternative;
  if (pinned == 0) return chosen;
  while (chosen-- > 0) pinned &= pinned - 1;
  runtime.remark(runtime.kept(std::to_string(std::countr_zero(pinned))), false);
  return std::countr_zero(pinned);
}

/// Code that asks for its processor sizes its tables by their number, so the two must agree.
std::uint64_t count_processors(Runtime& runtime, long real) {
  return std::uint64_t(asks_for_processor(runtime) ? processors(runtime) : real);
}

/// Pinning only removes runs, so it is ignored unless the code can ask about it. Returns an error number.
int pin(Runtime& runtime, bool is_self, std::size_t bytes, Address set) {
  if (!asks_for_processor(runtime) && !asks_for_affinity(runtime)) return 0;
  if (!is_self && asks_for_affinity(runtime))
    runtime.break_down("pins another thread, in code that asks for an affinity, which cannot be modelled");
  if (!is_self) return 0;
  std::array<std::uint64_t, sizeof(cpu_set_t) / sizeof(std::uint64_t)> words{};
  runtime.read(set, words.data(), std::min(bytes, sizeof words));
  const bool has_later = std::any_of(words.begin() + 1, words.end(), std::identity{});
  if (words[0] == 0 && !has_later) return EINVAL;
  runtime.record().processors = has_later ? 0 : words[0];
  return 0;
}

int tell_affinity(Runtime& runtime, bool is_self, std::size_t bytes, Address set) {
  constexpr std::uint64_t kBits = 64;
  if (!is_self) runtime.break_down("asks for the affinity of another thread, which cannot be modelled");
  if (bytes == 0 || bytes % sizeof(std::uint64_t) != 0) return EINVAL;
  const std::uint64_t pinned = runtime.record().processors;
  const std::uint64_t count = std::min(count_processors(runtime, get_nprocs()), kBits);
  const std::array<std::uint64_t, sizeof(cpu_set_t) / sizeof(std::uint64_t)> words{
      pinned != 0 ? pinned : ~std::uint64_t{0} >> (kBits - count)};
  if (bytes > sizeof words) runtime.break_down("asks about more than 1024 processors, which cannot be modelled");
  runtime.write(set, words.data(), bytes);
  return 0;
}

void add_affinity(StandIns& all, const std::string& verb, int (*serve)(Runtime&, bool, std::size_t, Address)) {
  all["sched_" + verb + "affinity"] = {3, [serve](Runtime& runtime, const Arguments& arguments) {
                                         const auto id = std::uint32_t(arguments[0]);
                                         const int error = serve(runtime, id == 0 || id == thread_id(runtime.thread()),
                                                                 arguments[1], arguments[2]);
                                         return error == 0 ? 0 : fail_with(runtime, error);
                                       }};
  all["pthread_" + verb + "affinity_np"] = {3, [serve](Runtime& runtime, const Arguments& arguments) {
                                              return serve(runtime, arguments[0] == thread_handle(runtime.thread()),
                                                           arguments[1], arguments[2]);
                                            }};
}

void add_scheduling(StandIns& all) {
  add_affinity(all, "set", pin);
  add_affinity(all, "get", tell_affinity);
  all["pthread_attr_setaffinity_np"] = {
      0, [](Runtime& runtime, const Arguments& /*arguments*/) { return pin(runtime, false, 0, 0); }};
  all["__sched_cpucount"] = {2, [](Runtime& runtime, const Arguments& arguments) {
                               int count = 0;
                               for (std::size_t at = 0; at + sizeof(Address) <= arguments[0]; at += sizeof(Address))
                                 count += std::popcount(runtime.read<std::uint64_t>(arguments[1] + at));
                               return count;
                             }};
  // Every schedule is tried, whatever the priorities.
  add_all(all,
          {"sched_setscheduler", "sched_setparam", "setpriority", "pthread_setschedparam", "pthread_setschedprio",
           "pthread_setconcurrency", "pthread_attr_setschedpolicy", "pthread_attr_setschedparam",
           "pthread_attr_setinheritsched"},
          returning(0));
  add_all(all, {"sched_get_priority_min", "sched_get_priority_max"}, {1});
}

}  // namespace

void add_processors(StandIns& all) {
  add_scheduling(all);
  all["sched_getcpu"] = {0, [](Runtime& runtime, const Arguments& /*arguments*/) { return choose_processor(runtime); },
                         true};
  // Each processor is taken for a node of its own.
  all["getcpu"] = {2,
                   [](Runtime& runtime, const Arguments& arguments) {
                     const auto processor = unsigned(choose_processor(runtime));
                     for (const Address into : {arguments[0], arguments[1]}) {
                       if (into != 0) runtime.write(into, processor);
                     }
                     return 0;
                   },
                   true};
  all["sysconf"] = {1,
                    [](Runtime& runtime, const Arguments& arguments) {
                      const int name = int(arguments[0]);
                      const bool is_count = name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF;
                      return is_count ? count_processors(runtime, sysconf(name)) : std::uint64_t(sysconf(name));
                    },
                    true};
  add_all(all, {"get_nprocs", "get_nprocs_conf"},
          {0, [](Runtime& runtime, const Arguments& /*arguments*/) { return count_processors(runtime, get_nprocs()); },
           true});
}

}  // namespace lockcheck::checker
