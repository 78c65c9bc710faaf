#include <lockcheck/checker/front/library/stand_in.hpp>

namespace lockcheck::checker {

StandIn failing(const char* message) {
  return {0,
          [message](Runtime& runtime, const Arguments& /*arguments*/) -> std::uint64_t {
            runtime.fail(message, runtime.site());
          },
          true};
}

StandIn refusing_to_free(const std::string& name) {
  return {1,
          [name](Runtime& runtime, const Arguments& arguments) {
            if (arguments[0] != 0 && !runtime.is_constructing())
              runtime.break_down("calls " + readable_name(name) + ", which cannot be modelled");
            return 0;
          },
          true};
}

StandIns stand_ins_for_locks() {
  StandIns all;
  for (const auto add :
       {add_atomics, add_bytes, add_blocking, add_kernel, add_time_and_chance, add_process, add_libstdcxx})
    add(all);
  return all;
}

/// Some of these replace a lock's stand-in of the same name.
StandIns stand_ins_for_programs() {
  StandIns all = stand_ins_for_locks();
  for (const auto add :
       {add_threads, add_heap, add_printing, add_system_v, add_destructors, add_exceptions, add_streams})
    add(all);
  return all;
}

}  // namespace lockcheck::checker
