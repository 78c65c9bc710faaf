// Stand-ins for what the process as a whole provides: failing, printing, and the support of the language.
#include <lockcheck/checker/front/library/stand_in.hpp>

namespace lockcheck::checker {
namespace {

void add_failures(StandIns& all) {
  all["__assert_fail"] = {3,
                          [](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
                            runtime.fail(pointer_to(arguments[0]), Site{pointer_to(arguments[1]), int(arguments[2])});
                          },
                          true};
  all["abort"] = failing("the code aborts");
  add_all(all, {"exit", "_exit", "_Exit", "quick_exit"}, failing("the code ends the process"));
}

std::uint64_t find_thread_local(Runtime& runtime, const Arguments& arguments) {
  const auto* const module_and_offset = pointer_to<std::uint64_t>(arguments[0]);
  if (module_and_offset[0] != runtime.image().thread_local_module()) {
    runtime.break_down("uses a thread_local that none of the sources defines, which cannot be modelled");
  }
  return runtime.space().thread_locals(runtime.thread()) + module_and_offset[1];
}

void add_identities(StandIns& all) {
  add_all(all, {"pthread_self", "thrd_current"},
          {0, [](Runtime& runtime, const Arguments& /*arguments*/) { return thread_handle(runtime.thread()); }, true});
  all["gettid"] = {0,
                   [](Runtime& runtime, const Arguments& /*arguments*/) {
                     runtime.note_own_id();
                     return thread_id(runtime.thread());
                   },
                   true};
  all["getpid"] = returning(kProcessId, true);
  add_all(all, {"pthread_equal", "thrd_equal"},
          {2, [](Runtime& /*runtime*/, const Arguments& arguments) { return arguments[0] == arguments[1] ? 1 : 0; }});
  all["__errno_location"] = {
      0, [](Runtime& runtime, const Arguments& /*arguments*/) { return runtime.space().errno_of(runtime.thread()); }};
  all["__tls_get_addr"] = {1, find_thread_local, true};
}

}  // namespace

void add_process(StandIns& all) {
  add_failures(all);
  add_identities(all);
  add_all(all,
          {"printf", "fprintf", "vprintf", "vfprintf", "putc", "puts", "fputs", "putchar", "fputc", "fwrite", "fflush",
           "perror"},
          returning(0));
  add_all(all, {"__cxa_atexit", "__cxa_thread_atexit", "atexit"}, returning(0, true));
  add_all(all,
          {"pow", "exp", "exp2", "log", "log2", "logl", "sqrt", "floor", "ceil", "ceilf", "ldexp", "nextafter", "fmin",
           "fmax", "abs", "labs", "ffs", "ffsl", "getpagesize"},
          {2});
}

}  // namespace lockcheck::checker
