// Which processor a thread runs on. It may move at any time, so each answer is a choice.
#include <sched.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <lockcheck/checker/front/library/stand_in.hpp>

namespace lockcheck::checker {
namespace {

int processors(Runtime& runtime) { return runtime.shape().bounds[kSamplesBound].limit; }

std::uint64_t choose_processor(Runtime& runtime) {
  runtime.shape().takes_samples = true;
  const Action asking{.kind = Kind::local, .alternatives = processors(runtime)};
  return std::uint64_t(runtime.perform(asking, {kRunsOnProcessor.data(), runtime.site()}).alternative);
}

/// Code that asks for its processor sizes its tables by their number, so the two must agree.
std::uint64_t count_processors(Runtime& runtime, long real) {
  const bool asks = std::ranges::any_of(runtime.image().imports(), [](const Image::Import& import) {
    return import.name == "sched_getcpu" || import.name == "getcpu";
  });
  return std::uint64_t(asks ? processors(runtime) : real);
}

}  // namespace

void add_processors(StandIns& all) {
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
