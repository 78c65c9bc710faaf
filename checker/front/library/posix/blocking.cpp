// Taking and giving the blocking objects of POSIX and C11, as the checker's gates and sleeps. Taking acquires, giving
// releases, and a call that fails does neither.
#include <pthread.h>
#include <semaphore.h>
#include <threads.h>

#include <cerrno>
#include <climits>
#include <lockcheck/checker/front/library/cxx/names.hpp>
#include <lockcheck/checker/front/library/posix/blocking_objects.hpp>

namespace lockcheck::checker {
namespace {

using Use = Runtime::Use;
using detail::Hold;
using detail::NewWord;
using detail::OwnerWord;

/// How long a call will wait.
struct Patience {
  enum { blocks, tries, times_out } kind = blocks;
  Address deadline = 0;
  clockid_t clock = CLOCK_REALTIME;
  bool heeds_signals = false;
  bool looks_first = false;  ///< see `take`

  [[nodiscard]] bool has_valid_clock() const { return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC; }
  [[nodiscard]] bool is_valid(Runtime& runtime) const {
    return kind != times_out || (has_valid_clock() && is_valid_time(runtime, deadline, true));
  }
};

/// Takes a gate by `change`, which gives the same word to fail at once. Returns 0, ETIMEDOUT, EINTR, EBUSY where a try
/// would have had to wait, or `refusal`.
template <class Change>
int take(Runtime& runtime, Address gate, Use use, const char* verb, Patience patience, int refusal, Change change) {
  const bool tries = patience.kind == Patience::tries;
  const Timeout timeout = patience.kind == Patience::times_out ? Timeout{0} : Timeout{};
  const auto or_fail = [&](std::uint32_t word) {
    return word == kDestroyedGate || (tries && !change(word)) ? NewWord{word} : change(word);
  };
  Access access(runtime, gate, kWord, use);
  // glibc makes no locked instruction if its first load shows that such a try must fail, so that is no fence.
  if (tries && patience.looks_first && has_store_buffers(runtime.sizing().memory)) {
    const auto seen = std::uint32_t(access.load(Order::relaxed));
    if (seen != kDestroyedGate && !change(seen)) return EBUSY;
  }
  access->allow_interruption(!tries && patience.heeds_signals && runtime.may_be_interrupted());
  const auto old = access->update({verb, runtime.site(), Hold::takes, !tries, timeout}, or_fail, Order::acquire);
  require_not_destroyed(runtime, old);
  if (old) return !change(*old) ? EBUSY : change(*old) == old ? refusal : 0;
  if (access->was_interrupted()) return EINTR;
  runtime.sleep(0, nanoseconds_at(runtime, patience.deadline));
  return ETIMEDOUT;
}

/// False if `change` left the word as it was.
template <class Change>
bool give(Runtime& runtime, Address gate, Use use, const char* verb, Change change, bool is_posted = false) {
  const auto old =
      Access(runtime, gate, kWord, use)->update({verb, runtime.site(), Hold::gives}, change, Order::release, is_posted);
  require_not_destroyed(runtime, old);
  return change(old.value_or(0)) != old;
}

/// Whether the call comes through a function of the C++ library for whose name this is true.
template <class IsWanted>
bool is_called_through(Runtime& runtime, IsWanted is_wanted) {
  bool is_found = false;
  runtime.fiber().find_call([&](const Fiber::Call& call) {
    if (runtime.debug().site_of(call.next_instruction).line != 0) return true;
    return is_found = is_wanted(runtime.debug().function_name_at(call.next_instruction));
  });
  return is_found;
}

/// When a try_lock inside std::lock fails, std::lock releases its mutexes and starts again. Two threads could do so in
/// lockstep for ever, but real ones do not, so the failure is marked as spurious. The caller leaves out a failure on a
/// mutex that the thread itself holds, since that never ends.
void note_back_off(Runtime& runtime) {
  const auto is_std_lock = [](const std::string& name) {
    return name == "lock" || is_among(&LibraryNames::std_lock, name);
  };
  if (!is_called_through(runtime, is_std_lock) || !runtime.history().exhausted()) return;
  runtime.remark("fails, so std::lock backs off", true);
  runtime.achieve(Event::backs_off);
  runtime.shape().backs_off = true;
}

/// glibc's owner of a recursive mutex only counts its inner locks and unlocks, so those are no fences. Returns whether
/// this call was one.
bool counts_only(Runtime& runtime, Address mutex, int kind, bool locks) {
  if ((kind & kTypeBits) != PTHREAD_MUTEX_RECURSIVE || !has_store_buffers(runtime.sizing().memory)) return false;
  Access access(runtime, mutex, kWord, Use::mutex);
  const OwnerWord seen{std::uint32_t(access.load(Order::relaxed))};
  if (seen.owner() != runtime.thread() || (!locks && seen.word < OwnerWord::kDeeper)) return false;
  const auto counted = [&](std::uint32_t word) {
    return NewWord{locks ? word + OwnerWord::kDeeper : word - OwnerWord::kDeeper};
  };
  // Nobody else can change the word, so any other value is one that no run brings here.
  access->as_bookkeeping().update(
      {locks ? "lock" : "unlock", runtime.site()},
      [&](std::uint32_t word) { return word == seen.word ? counted(word) : NewWord{}; }, Order::relaxed);
  return true;
}

/// Call it after the last step of a stand-in; see ThreadSlots.
int count_hold(Runtime& runtime, int error, int change) {
  if (error == 0 && runtime.shape().starts_threads) runtime.record().held_locks += change;
  return error;
}

int lock(Runtime& runtime, Address mutex, int kind, Patience patience) {
  if (kind == kDestroyed || !patience.has_valid_clock()) return EINVAL;
  if (counts_only(runtime, mutex, kind, true)) return 0;
  const bool tries = patience.kind == Patience::tries;
  const bool is_valid = patience.is_valid(runtime);  // but a free mutex is taken without a look at the time
  const int me = runtime.thread();
  const int type = kind & kTypeBits;
  // glibc's try on a robust or inheriting mutex names the deadlock too.
  const int refusal = tries && (kind & (kRobust | kInheritsPriority)) == 0 ? EBUSY : EDEADLK;
  bool is_own = false;
  const int error =
      take(runtime, mutex, Use::mutex, tries ? "try_lock" : "lock", is_valid ? patience : Patience{Patience::tries},
           refusal, [&](std::uint32_t word) {
             is_own = OwnerWord{word}.owner() == me;
             const bool relocks = is_own && type == PTHREAD_MUTEX_ERRORCHECK;
             return relocks ? NewWord{word} : OwnerWord{word}.taken_by(me, type == PTHREAD_MUTEX_RECURSIVE);
           });
  if (error == EBUSY && tries && !is_own && runtime.shape().has_exit) note_back_off(runtime);
  return error == EBUSY && !is_valid ? EINVAL : error;
}

int unlock(Runtime& runtime, Address mutex, int kind) {
  if (kind == kDestroyed) return EINVAL;
  if (counts_only(runtime, mutex, kind, false)) return 0;
  const auto released = [&](std::uint32_t word) { return OwnerWord{word}.released_by(runtime.thread()); };
  if (give(runtime, mutex, Use::mutex, "unlock", released)) return 0;
  const int type = kind & kTypeBits;
  const bool returns_error = type == PTHREAD_MUTEX_ERRORCHECK || type == PTHREAD_MUTEX_RECURSIVE ||
                             (kind & (kRobust | kInheritsPriority)) != 0;
  const auto ignores_it = [](const std::string& name) { return is_among(&LibraryNames::recursive_unlock, name); };
  if (!returns_error || is_called_through(runtime, ignores_it))
    runtime.fail("unlock of a mutex that the thread does not own", runtime.site());
  return EPERM;
}

int wait(Runtime& runtime, Address condition, Address mutex, Patience patience) {
  if (!patience.is_valid(runtime)) return EINVAL;
  const int kind = kind_of(runtime, mutex);
  const LocationId place = condition_at(runtime, condition);
  if (const int error = unlock(runtime, mutex, kind)) return error;
  const bool woken = sleep_on(runtime, place, patience.kind == Patience::times_out, runtime.site());
  lock(runtime, mutex, kind, {});
  if (!woken) runtime.sleep(0, nanoseconds_at(runtime, patience.deadline));
  return woken ? 0 : ETIMEDOUT;
}

StandIn signalling(int count, const char* verb) {
  return {1, [count, verb](Runtime& runtime, const Arguments& arguments) {
            const LocationId place = condition_at(runtime, arguments[0]);
            runtime.perform({.kind = Kind::wake, .location = place, .count = count}, {verb, runtime.site()});
            return 0;
          }};
}

int lock_to_read(Runtime& runtime, Address lock, Patience patience) {
  if (!patience.is_valid(runtime)) return EINVAL;
  const int refusal = patience.kind == Patience::tries ? EBUSY : EDEADLK;
  patience.looks_first = true;
  return take(runtime, lock, Use::read_write_lock, "lock_shared", patience, refusal, [&](std::uint32_t word) {
    const ReadWriteWord now{word};
    if (now.writer() == runtime.thread()) return NewWord{word};
    return now.writer() < 0 && now.waiting_writers() == 0 ? NewWord{word + ReadWriteWord::kReader} : NewWord{};
  });
}

/// Where writers are preferred, one that must wait says so first, which keeps new readers out.
int lock_to_write(Runtime& runtime, Address lock, Patience patience) {
  if (!patience.is_valid(runtime)) return EINVAL;
  const int me = runtime.thread();
  const bool tries = patience.kind == Patience::tries;
  const bool announces = !tries && runtime.read<int>(lock + offsetof(pthread_rwlock_t, __data.__flags)) ==
                                       PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP;
  bool is_waiting = false;
  patience.looks_first = true;
  const int error = take(runtime, lock, Use::read_write_lock, "lock", announces ? Patience{Patience::tries} : patience,
                         tries ? EBUSY : EDEADLK, [&](std::uint32_t word) {
                           const ReadWriteWord now{word};
                           if (now.writer() == me) return NewWord{word};
                           is_waiting = announces && !now.is_free();
                           if (is_waiting) return NewWord{word + ReadWriteWord::kWaitingWriter};
                           return now.is_free() ? NewWord{word + me + 1} : NewWord{};
                         });
  if (!is_waiting) return error;
  const auto withdrawn = [](std::uint32_t word) { return NewWord{word - ReadWriteWord::kWaitingWriter}; };
  const auto taken = [&](std::uint32_t word) {
    return ReadWriteWord{word}.is_free() ? withdrawn(word + me + 1) : NewWord{};
  };
  if (take(runtime, lock, Use::read_write_lock, "lock", patience, 0, taken) == 0) return 0;
  Access(runtime, lock, kWord, Use::read_write_lock)
      ->update({"stop waiting for", runtime.site()}, withdrawn, Order::relaxed);
  return ETIMEDOUT;
}

std::uint64_t unlock_read_write(Runtime& runtime, const Arguments& arguments) {
  bool was_writer = false;
  const auto released = [&](std::uint32_t word) {
    const ReadWriteWord now{word};
    was_writer = now.writer() == runtime.thread();
    if (was_writer) return NewWord{word - (runtime.thread() + 1)};
    return NewWord{now.readers() > 0 ? word - ReadWriteWord::kReader : word};
  };
  if (!give(runtime, arguments[0], Use::read_write_lock, "unlock", released))
    runtime.fail("unlock of a lock that the thread does not hold", runtime.site());
  if (!was_writer && runtime.shape().has_exit) runtime.shape().unchecked.emplace("whose read lock is unlocked");
  return count_hold(runtime, 0, was_writer ? -1 : 0);
}

/// Takes a semaphore, or a spin lock, which is modelled as a semaphore whose count is 1 while it is free.
int take_unit(Runtime& runtime, Address counter, Patience patience) {
  if (!patience.is_valid(runtime)) return EINVAL;
  return take(runtime, counter, Use::semaphore, "acquire", patience, 0,
              [](std::uint32_t count) { return int(count) > 0 ? NewWord{count - 1} : NewWord{}; });
}

/// Adds each form of a call that may wait. It has this many arguments before those that say for how long.
template <class Run>
void add_waiting(StandIns& all, const std::string& stem, const std::string& verb, int objects, Run run) {
  const auto add = [&](const char* form, int extra, Patience (*patience)(const std::uint64_t*)) {
    all[stem + form + verb] = {objects + extra, [=](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
                                 return run(runtime, arguments, patience(&arguments[objects]));
                               }};
  };
  add("", 0, [](const std::uint64_t* /*rest*/) { return Patience{}; });
  add("try", 0, [](const std::uint64_t* /*rest*/) { return Patience{Patience::tries}; });
  add("timed", 1, [](const std::uint64_t* rest) { return Patience{Patience::times_out, rest[0]}; });
  add("clock", 2, [](const std::uint64_t* rest) { return Patience{Patience::times_out, rest[1], clockid_t(rest[0])}; });
}

void add_takes(StandIns& all) {
  add_waiting(all, "pthread_mutex_", "lock", 1, [](Runtime& runtime, const Arguments& arguments, Patience patience) {
    return count_hold(runtime, lock(runtime, arguments[0], kind_of(runtime, arguments[0]), patience), 1);
  });
  add_waiting(all, "pthread_cond_", "wait", 2, [](Runtime& runtime, const Arguments& arguments, Patience patience) {
    return wait(runtime, arguments[0], arguments[1], patience);
  });
  add_waiting(all, "sem_", "wait", 1, [](Runtime& runtime, const Arguments& arguments, Patience patience) {
    patience.heeds_signals = patience.looks_first = true;
    const int error = take_unit(runtime, arguments[0], patience);
    return error == 0 ? 0 : fail_with(runtime, error == EBUSY ? EAGAIN : error);
  });
  const auto on_first = [](auto function) {
    return [function](Runtime& runtime, const Arguments& arguments, Patience patience) {
      return function(runtime, arguments[0], patience);
    };
  };
  add_waiting(all, "pthread_rwlock_", "rdlock", 1, on_first(lock_to_read));
  add_waiting(all, "pthread_rwlock_", "wrlock", 1, [](Runtime& runtime, const Arguments& arguments, Patience patience) {
    return count_hold(runtime, lock_to_write(runtime, arguments[0], patience), 1);
  });
  add_waiting(all, "pthread_spin_", "lock", 1, on_first(take_unit));
}

std::uint64_t post(Runtime& runtime, Address semaphore, std::uint32_t permits) {
  const auto more = [=](std::uint32_t count) { return NewWord{count > INT_MAX - permits ? count : count + permits}; };
  return give(runtime, semaphore, Use::semaphore, "release", more) ? 0 : fail_with(runtime, EOVERFLOW);
}

void add_gives(StandIns& all) {
  all["pthread_mutex_unlock"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                   return count_hold(runtime,
                                                     unlock(runtime, arguments[0], kind_of(runtime, arguments[0])), -1);
                                 }};
  all["pthread_rwlock_unlock"] = {1, unlock_read_write};
  all["sem_post"] = {1, [](Runtime& runtime, const Arguments& arguments) { return post(runtime, arguments[0], 1); }};
  all["lockcheck_release"] = {2,
                              [](Runtime& runtime, const Arguments& arguments) {
                                return post(runtime, arguments[0], std::uint32_t(arguments[1]));
                              },
                              true};
  all["sem_getvalue"] = {
      2, [](Runtime& runtime, const Arguments& arguments) {
        runtime.write(arguments[1], int(Access(runtime, arguments[0], kWord, Use::semaphore).load(Order::relaxed)));
        return 0;
      }};
  all["pthread_spin_unlock"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                  const auto freed = [](std::uint32_t /*word*/) { return NewWord{1}; };
                                  give(runtime, arguments[0], Use::semaphore, "release", freed, true);
                                  return 0;
                                }};
  all["pthread_cond_signal"] = signalling(1, "signal");
  all["pthread_cond_broadcast"] = signalling(kMostThreads, "broadcast");
}

/// glibc makes C11's from POSIX's, with other results.
void add_c11(StandIns& all) {
  const auto add = [&](const std::string& stem, const std::string& posix_stem,
                       std::initializer_list<const char*> verbs) {
    for (const char* const verb : verbs) {
      const StandIn posix = all.at(posix_stem + verb);
      all[stem + verb] = {posix.arity, [posix](Runtime& runtime, const Arguments& arguments) {
                            const auto error = int(posix.run(runtime, arguments));
                            if (error == 0) return thrd_success;
                            return error == EBUSY ? thrd_busy : error == ETIMEDOUT ? thrd_timedout : thrd_error;
                          }};
    }
  };
  add("mtx_", "pthread_mutex_", {"lock", "trylock", "timedlock", "unlock"});
  add("cnd_", "pthread_cond_", {"wait", "timedwait", "signal", "broadcast"});
}

/// The guard of a function's static: its first byte says that the static is set up, and a mutex follows.
void add_static_guards(StandIns& all) {
  all["__cxa_guard_acquire"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                  lock(runtime, arguments[0] + kWord, PTHREAD_MUTEX_NORMAL, {});
                                  if (Access(runtime, arguments[0], 1).load(Order::acquire) == 0) return 1;
                                  return unlock(runtime, arguments[0] + kWord, PTHREAD_MUTEX_NORMAL);
                                }};
  all["__cxa_guard_abort"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                return unlock(runtime, arguments[0] + kWord, PTHREAD_MUTEX_NORMAL);
                              }};
  all["__cxa_guard_release"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                  Access(runtime, arguments[0], 1).store(1, Order::release);
                                  return unlock(runtime, arguments[0] + kWord, PTHREAD_MUTEX_NORMAL);
                                }};
}

}  // namespace

void add_blocking(StandIns& all) {
  add_takes(all);
  add_gives(all);
  add_c11(all);
  add_static_guards(all);
}

}  // namespace lockcheck::checker
