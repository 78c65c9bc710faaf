// Futexes and the pthread and std blocking objects, as the checker's gates and sleeps. A gate is the first word of
// the object, which is zero in a free mutex and is the count of a semaphore.
#include <fmt/format.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>

#include <cerrno>
#include <cstring>
#include <lockcheck/checker/plain/models.hpp>
#include <lockcheck/protocols/blocking/words.hpp>

namespace lockcheck::checker {
namespace {

using Arguments = Model::Arguments;
using Use = Runtime::Use;
using detail::Hold;
using detail::NewWord;
using detail::OwnerWord;

constexpr int kWord = 4;

enum class Patience { blocks, tries, times_out };

Operations gate(Runtime& runtime, Address address, Use use) { return runtime.operations(address, kWord, use); }

std::uint64_t fail_with(Runtime& runtime, int error) {
  *pointer_to<int>(runtime.space().errno_of(runtime.thread())) = error;
  return ~std::uint64_t{0};
}

/// Takes a gate by `change`, as patiently as asked. Returns 0, EBUSY or ETIMEDOUT.
template <class Change>
int take(Runtime& runtime, Operations cell, const char* verb, Patience patience, Change change) {
  const bool tries = patience == Patience::tries;
  const Timeout timeout = patience == Patience::times_out ? Timeout{0} : Timeout{};
  const auto old = cell.update({verb, runtime.site(), Hold::takes, !tries, timeout}, [&](std::uint32_t word) {
    const NewWord next = change(word);
    return tries && !next ? NewWord{word} : next;
  });
  return !old ? ETIMEDOUT : change(*old) ? 0 : EBUSY;
}

/// It is read, not assumed, so that a mutex that is set up after construction is no trouble.
int kind_of(Runtime& runtime, Address mutex) {
  int kind = 0;
  runtime.read(mutex + offsetof(pthread_mutex_t, __data.__kind), &kind, sizeof kind);
  return kind & 3;
}

int lock(Runtime& runtime, Address mutex, int kind, Patience patience) {
  const int me = runtime.thread();
  bool relocked = false;
  const int error =
      take(runtime, gate(runtime, mutex, Use::mutex), patience == Patience::tries ? "try_lock" : "lock", patience,
           [&](std::uint32_t word) {
             relocked = OwnerWord{word}.owner() == me && kind == PTHREAD_MUTEX_ERRORCHECK;
             return relocked ? NewWord{word} : OwnerWord{word}.taken_by(me, kind == PTHREAD_MUTEX_RECURSIVE);
           });
  return !relocked ? error : patience == Patience::tries ? EBUSY : EDEADLK;
}

int unlock(Runtime& runtime, Address mutex, int kind) {
  const int me = runtime.thread();
  const auto old =
      gate(runtime, mutex, Use::mutex).update({"unlock", runtime.site(), Hold::gives}, [&](std::uint32_t word) {
        return OwnerWord{word}.released_by(me);
      });
  if (OwnerWord{old.value_or(0)}.owner() == me) return 0;
  if (kind != PTHREAD_MUTEX_ERRORCHECK) runtime.fail("unlock of a mutex that the thread does not own", runtime.site());
  return EPERM;
}

int wait(Runtime& runtime, Address condition, Address mutex, bool timed) {
  const int kind = kind_of(runtime, mutex);
  const LocationId place = runtime.location(condition, kWord, Use::condition);
  if (const int error = unlock(runtime, mutex, kind)) return error;
  const bool woken = sleep_on(runtime, place, timed, runtime.site());
  lock(runtime, mutex, kind, Patience::blocks);
  return woken ? 0 : ETIMEDOUT;
}

Model signalling(int count, const char* verb) {
  return {1, [count, verb](Runtime& runtime, const Arguments& arguments) {
            const LocationId place = runtime.location(arguments[0], kWord, Use::condition);
            runtime.perform({.kind = Kind::wake, .location = place, .count = count}, {verb, runtime.site()});
            return 0;
          }};
}

Operations futex_word(Runtime& runtime, Address address, int bytes) {
  return runtime.operations(address, bytes, Use::atomic);
}

std::uint64_t futex(Runtime& runtime, const Arguments& arguments) {
  const int operation = int(arguments[2]) & FUTEX_CMD_MASK;
  const bool has_bitset = operation == FUTEX_WAIT_BITSET || operation == FUTEX_WAKE_BITSET;
  const std::uint32_t bitset = *pointer_to<std::uint32_t>(runtime.space().fiber(runtime.thread()).frames_start());
  if (has_bitset && bitset != FUTEX_BITSET_MATCH_ANY)
    runtime.break_down("calls futex with a bitset, which cannot be modelled");
  if (operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET) {
    const auto end =
        futex_word(runtime, arguments[1], kWord).futex_wait(arguments[3], arguments[4] != 0, runtime.site());
    return end == Operations::kAwoke ? 0 : fail_with(runtime, end == Operations::kExpired ? ETIMEDOUT : EAGAIN);
  }
  if (operation != FUTEX_WAKE && operation != FUTEX_WAKE_BITSET) {
    runtime.break_down(fmt::format("calls futex with operation {}, which cannot be modelled", operation));
  }
  const int count = std::max(int(arguments[3]), 1);  // the kernel wakes one even when asked for none
  return futex_word(runtime, arguments[1], kWord).futex_wake(count, runtime.site(), runtime.shape().threads() - 1);
}

std::uint64_t system_call(Runtime& runtime, const Arguments& arguments) {
  switch (arguments[0]) {
    case SYS_futex:
      return futex(runtime, arguments);
    case SYS_gettid:
      return kFirstThreadId + runtime.thread();
    case SYS_sched_yield:
    case SYS_nanosleep:
      return 0;
    default:
      runtime.break_down(fmt::format("makes system call {}, which cannot be modelled", arguments[0]));
  }
}

void add_waiting(Models& models, Patience patience, const std::string& prefix) {
  models["pthread_mutex_" + prefix + "lock"] = {1, [patience](Runtime& runtime, const Arguments& arguments) {
                                                  return lock(runtime, arguments[0], kind_of(runtime, arguments[0]),
                                                              patience);
                                                }};
  for (const bool reads : {false, true}) {
    models["pthread_rwlock_" + prefix + (reads ? "rdlock" : "wrlock")] = {
        1, [=](Runtime& runtime, const Arguments& arguments) {
          return take(runtime, gate(runtime, arguments[0], Use::read_write_lock), reads ? "lock_shared" : "lock",
                      patience, [&](std::uint32_t word) {
                        return reads ? OwnerWord{word}.shared() : OwnerWord{word}.taken_by(runtime.thread(), false);
                      });
        }};
  }
  models["sem_" + prefix + "wait"] = {
      1, [patience](Runtime& runtime, const Arguments& arguments) {
        const int error = take(runtime, gate(runtime, arguments[0], Use::semaphore), "acquire", patience,
                               [](std::uint32_t count) { return count > 0 ? NewWord{count - 1} : NewWord{}; });
        return error == 0 ? 0 : fail_with(runtime, error == EBUSY ? EAGAIN : error);
      }};
  if (patience == Patience::tries) return;
  models["pthread_cond_" + prefix + "wait"] = {2, [patience](Runtime& runtime, const Arguments& arguments) {
                                                 return wait(runtime, arguments[0], arguments[1],
                                                             patience == Patience::times_out);
                                               }};
}

/// The guard of a function's static: its first byte says that the static is set up, and a mutex follows.
void add_static_guards(Models& models) {
  models["__cxa_guard_acquire"] = {
      1, [](Runtime& runtime, const Arguments& arguments) {
        lock(runtime, arguments[0] + kWord, PTHREAD_MUTEX_NORMAL, Patience::blocks);
        if (runtime.operations(arguments[0], 1, Use::atomic).load(Order::acquire, runtime.site()) == 0) return 1;
        return unlock(runtime, arguments[0] + kWord, PTHREAD_MUTEX_NORMAL);
      }};
  models["__cxa_guard_release"] = {
      1, [](Runtime& runtime, const Arguments& arguments) {
        runtime.operations(arguments[0], 1, Use::atomic).store(1, Order::release, runtime.site());
        return unlock(runtime, arguments[0] + kWord, PTHREAD_MUTEX_NORMAL);
      }};
}

}  // namespace

void add_blocking_models(Models& models) {
  add_waiting(models, Patience::blocks, "");
  add_waiting(models, Patience::tries, "try");
  add_waiting(models, Patience::times_out, "timed");
  add_waiting(models, Patience::times_out, "clock");
  add_static_guards(models);
  models["pthread_mutex_unlock"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                      return unlock(runtime, arguments[0], kind_of(runtime, arguments[0]));
                                    }};
  models["pthread_rwlock_unlock"] = {
      1, [](Runtime& runtime, const Arguments& arguments) {
        const auto released = [&](std::uint32_t word) {
          return OwnerWord{word}.owner() < 0 ? OwnerWord{word}.unshared()
                                             : OwnerWord{word}.released_by(runtime.thread());
        };
        const auto old =
            gate(runtime, arguments[0], Use::read_write_lock).update({"unlock", runtime.site(), Hold::gives}, released);
        if (released(old.value_or(0)) == old)
          runtime.fail("unlock of a lock that the thread does not hold", runtime.site());
        return 0;
      }};
  models["sem_post"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                          gate(runtime, arguments[0], Use::semaphore)
                              .update({"release", runtime.site(), Hold::gives},
                                      [](std::uint32_t count) { return NewWord{count + 1}; });
                          return 0;
                        }};
  // On x86-64 a free spin lock is the number 1, so it is a semaphore to the letter.
  models["pthread_spin_lock"] = models["sem_wait"];
  models["pthread_spin_trylock"] = models["sem_trywait"];
  models["pthread_spin_unlock"] = models["sem_post"];
  models["pthread_cond_signal"] = models["_ZNSt18condition_variable10notify_oneEv"] = signalling(1, "signal");
  models["pthread_cond_broadcast"] = models["_ZNSt18condition_variable10notify_allEv"] =
      signalling(kMaxThreads, "broadcast");
  models["_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE"] = {
      2, [](Runtime& runtime, const Arguments& arguments) {
        Address mutex = 0;  // the first member of a unique_lock
        runtime.read(arguments[1], &mutex, sizeof mutex);
        return wait(runtime, arguments[0], mutex, false);
      }};
  models["syscall"] = {5, system_call};
  models["lockcheck_wait"] = {
      3, [](Runtime& runtime, const Arguments& arguments) {
        Value old = 0;
        const int bytes = int(arguments[1]);
        if (bytes > int(sizeof old))
          runtime.break_down("waits on an atomic of more than 8 bytes, which cannot be modelled");
        runtime.read(arguments[2], &old, bytes);
        futex_word(runtime, arguments[0], bytes).atomic_wait(old, runtime.site());
        return 0;
      }};
  models["lockcheck_notify"] = {
      3, [](Runtime& runtime, const Arguments& arguments) {
        futex_word(runtime, arguments[0], int(arguments[1])).notify(int(arguments[2]) != 0, runtime.site());
        return 0;
      }};
}

}  // namespace lockcheck::checker
