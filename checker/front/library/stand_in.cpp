#include <lockcheck/checker/front/library/stand_in.hpp>

namespace lockcheck::checker {

StandIn failing(const char* message) {
  return {0,
          [message](Runtime& runtime, const Arguments& /*arguments*/) -> std::uint64_t {
            runtime.fail(message, runtime.site());
          },
          true};
}

StandIns stand_ins_for_locks() {
  StandIns all;
  for (const auto add : {add_atomics, add_allocation, add_bytes, add_blocking, add_lifetimes, add_kernel, add_time,
                         add_processors, add_chance, add_checks, add_process, add_threads, add_exceptions, add_cxx,
                         add_stream_hooks, add_libstdcxx, add_libcxx})
    add(all);
  return all;
}

/// Some of these replace a lock's stand-ins of the same names.
StandIns stand_ins_for_programs() {
  StandIns all = stand_ins_for_locks();
  add_exit(all);
  add_marks(all);
  add_choices(all);
  add_dialects(all);
  add_printing(all);
  add_seeds(all);
  add_string_streams(all);
  add_system_v(all);
  return all;
}

}  // namespace lockcheck::checker
