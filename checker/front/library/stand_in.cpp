#include <lockcheck/checker/front/library/stand_in.hpp>

namespace lockcheck::checker {

StandIns stand_ins_for_locks() {
  StandIns all;
  for (const auto add : {add_atomics, add_bytes, add_blocking, add_kernel, add_time_and_chance, add_process}) add(all);
  return all;
}

/// Some of these replace a lock's stand-in of the same name.
StandIns stand_ins_for_programs() {
  StandIns all = stand_ins_for_locks();
  for (const auto add : {add_threads, add_heap, add_printing, add_system_v, add_exceptions, add_streams}) add(all);
  return all;
}

}  // namespace lockcheck::checker
