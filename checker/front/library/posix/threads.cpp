// The threads of a program: what threads.h makes them of, once, and barriers.
#include <fmt/format.h>
#include <pthread.h>

#include <cerrno>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {
namespace {

int slot_of(std::uint64_t handle) {
  for (int slot = 0; slot < kMostThreads; ++slot) {
    if (thread_handle(slot) == handle) return slot;
  }
  return -1;
}

void add_lives(StandIns& all) {
  all["lockcheck_reserve_thread"] = {0, [](Runtime& runtime, const Arguments& /*arguments*/) {
                                       return thread_handle(runtime.process().threads.reserve());
                                     }};
  // Under its own name, so that an import of pthread_self shows that the user's code asks.
  all["lockcheck_self"] = all.at("pthread_self");
  all["lockcheck_start_thread"] = {
      4, [](Runtime& runtime, const Arguments& arguments) {
        const auto stack_bytes = std::uint32_t(std::min(arguments[3], Fiber::kSize));
        runtime.process().threads.start(slot_of(arguments[0]), {arguments[1], arguments[2], stack_bytes});
        return 0;
      }};
  all["lockcheck_await_task"] = {0, [](Runtime& runtime, const Arguments& /*arguments*/) {
                                   const ThreadSlots::Task task = runtime.process().threads.await_task();
                                   runtime.fiber().set_second_result(task.argument);
                                   return task.function;
                                 }};
  all["lockcheck_end_thread"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                   runtime.process().threads.end(arguments[0]);
                                   if (runtime.thread() != 0)
                                     runtime.fiber().next_instruction() = Fiber::stub(Fiber::kReturned);
                                   return 0;
                                 }};
  all["lockcheck_join"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                             return runtime.process().threads.join(slot_of(arguments[0]));
                           }};
  all["lockcheck_await_all"] = {0, [](Runtime& runtime, const Arguments& /*arguments*/) {
                                  runtime.process().threads.await_all();
                                  return 0;
                                }};
  all["lockcheck_initialiser"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                    const std::vector<Address>& initialisers = runtime.image().initialisers();
                                    return arguments[0] < initialisers.size() ? initialisers[arguments[0]] : 0;
                                  }};
  all["lockcheck_finaliser"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                  const std::vector<Address>& finalisers = runtime.image().finalisers();
                                  return arguments[0] < finalisers.size() ? finalisers[arguments[0]] : 0;
                                }};
  all["pause"] = {
      0, [](Runtime& runtime, const Arguments& /*arguments*/) -> std::uint64_t {
        const LocationId signal = runtime.cells().hidden(hidden_key::kSignal, [] {
          return Location{.name = "a signal", .text = [](Value /*none*/) { return "never sent"; }};
        });
        runtime.perform({.kind = Kind::update, .location = signal, .may_block = true}, {"pause", runtime.site()});
        if (!runtime.may_be_interrupted()) runtime.refuse();
        runtime.remark(kIsInterrupted, true);
        return fail_with(runtime, EINTR);
      }};
  add_all(all, {"pthread_detach", "thrd_detach"}, {1, [](Runtime& runtime, const Arguments& arguments) {
                                                     runtime.process().threads.detach(slot_of(arguments[0]));
                                                     return 0;
                                                   }});
  all["lockcheck_drop_frames_for"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                        runtime.fiber().prepare(arguments[0], {});
                                        return 0;
                                      }};
  // These affect only speed and debuggers, so they do nothing here.
  add_all(all, {"pthread_attr_destroy", "pthread_attr_setscope", "pthread_setname_np"}, returning(0));
}

/// Changes a gate that has no owner, and returns the word that it had. `change` gives nothing to wait.
template <class Change>
std::uint32_t pass(Runtime& runtime, Address gate, const char* verb, Change change) {
  return Access(runtime, gate, kWord, Runtime::Use::semaphore)
      ->update({verb, runtime.site(), detail::Hold::none, true}, change)
      .value_or(0);
}

void add_once(StandIns& all) {
  enum Once : std::uint32_t { kFresh, kRunning, kDone };
  all["lockcheck_begin_once"] = {
      1, [](Runtime& runtime, const Arguments& arguments) {
        const auto begun = [](std::uint32_t word) {
          return word == kRunning ? detail::NewWord{} : detail::NewWord{word == kFresh ? kRunning : kDone};
        };
        // Once it is done, glibc makes one load, which is no fence.
        if (has_store_buffers(runtime.sizing().memory) &&
            Access(runtime, arguments[0], kWord, Runtime::Use::semaphore).load(Order::acquire) == kDone)
          return 0;
        // The update only acquires, so two callers that both find it done do not synchronise with each other.
        const auto old = Access(runtime, arguments[0], kWord, Runtime::Use::semaphore)
                             ->update({"once", runtime.site(), detail::Hold::none, true}, begun, Order::acquire);
        return old == kFresh ? 1 : 0;
      }};
  all["lockcheck_end_once"] = {2, [](Runtime& runtime, const Arguments& arguments) {
                                 return pass(runtime, arguments[0], "end once", [&](std::uint32_t /*word*/) {
                                   return detail::NewWord{int(arguments[1]) != 0 ? kDone : kFresh};
                                 });
                               }};
}

void require_whole(Runtime& runtime, std::uint32_t barrier) {
  if (barrier == kDestroyedGate) runtime.fail("use of a barrier that is destroyed", runtime.site());
}

/// The first word counts those who have arrived, and then those who have yet to leave. The second is the size.
void add_barriers(StandIns& all) {
  constexpr std::uint32_t kLeaving = 1000;
  all["pthread_barrier_init"] = {3,
                                 [](Runtime& runtime, const Arguments& arguments) {
                                   if (std::uint32_t(arguments[2]) == 0) return EINVAL;
                                   runtime.require_reachable(arguments[0], sizeof(pthread_barrier_t));
                                   runtime.write(arguments[0], 0);
                                   runtime.write(arguments[0] + kWord, std::uint32_t(arguments[2]));
                                   return 0;
                                 },
                                 true};
  all["pthread_barrier_wait"] = {
      1, [](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
        const auto size = runtime.read<std::uint32_t>(arguments[0] + kWord);
        const std::uint32_t earlier = pass(runtime, arguments[0], "arrive at", [&](std::uint32_t word) {
          if (word == kDestroyedGate) return detail::NewWord{word};
          return word >= kLeaving ? detail::NewWord{} : detail::NewWord{word + 1 == size ? kLeaving + size : word + 1};
        });
        require_whole(runtime, earlier);
        // Leaving releases for the sake of a destroy. It has nothing else to publish, since the arrival came just
        // before.
        pass(runtime, arguments[0], "leave", [](std::uint32_t word) {
          return word < kLeaving ? detail::NewWord{} : detail::NewWord{word == kLeaving + 1 ? 0 : word - 1};
        });
        return earlier + 1 == size ? std::uint64_t(PTHREAD_BARRIER_SERIAL_THREAD) : 0;
      }};
  // Like glibc's, it waits until all have left.
  all["pthread_barrier_destroy"] = {
      1, [](Runtime& runtime, const Arguments& arguments) {
        const std::uint32_t arrived = pass(runtime, arguments[0], "destroy", [](std::uint32_t word) {
          return word >= kLeaving && word != kDestroyedGate ? detail::NewWord{} : detail::NewWord{kDestroyedGate};
        });
        require_whole(runtime, arrived);
        if (arrived != 0) runtime.fail("a barrier is destroyed while a thread waits at it", runtime.site());
        return 0;
      }};
}

}  // namespace

void add_exit(StandIns& all) {
  add_all(all, {"_exit", "_Exit", "quick_exit"},
          {1, [](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
             if (const auto status = std::uint8_t(arguments[0]))
               runtime.fail(fmt::format("the program ends with status {}", status), runtime.site());
             runtime.process().threads.note_leaving(true);
             runtime.perform({.kind = Kind::local}, {"ends the process", runtime.site()});
             runtime.finish({"", runtime.site()});
           }});
}

void add_threads(StandIns& all) {
  add_lives(all);
  add_once(all);
  add_barriers(all);
}

}  // namespace lockcheck::checker
