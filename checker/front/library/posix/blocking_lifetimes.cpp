// Making and destroying the blocking objects of POSIX and C11, and their attributes.
#include <semaphore.h>
#include <threads.h>

#include <cerrno>
#include <lockcheck/checker/front/library/posix/blocking_objects.hpp>

namespace lockcheck::checker {
namespace {

using Use = Runtime::Use;

/// Runs the real initialiser on a copy, and takes from that the gate and the one field that the stand-ins read.
template <class Object, class Attributes>
StandIn initialising(int (*real)(Object*, const Attributes*), std::size_t field, bool has_attributes = true) {
  return {has_attributes ? 2 : 1, [=](Runtime& runtime, const Arguments& arguments) {
            const bool is_given = has_attributes && arguments[1] != 0;
            const auto attributes = is_given ? runtime.read<Attributes>(arguments[1]) : Attributes{};
            Object fresh{};
            if (const int error = real(&fresh, is_given ? &attributes : nullptr)) return error;
            runtime.require_reachable(arguments[0], sizeof fresh);
            runtime.write(arguments[0], &fresh, kWord);
            runtime.write(arguments[0] + field, reinterpret_cast<const char*>(&fresh) + field, kWord);
            return 0;
          }};
}

template <class Attributes, class... Setting>
StandIn on_attributes(int (*real)(Attributes*, Setting...)) {
  return {1 + int(sizeof...(Setting)), [real](Runtime& runtime, const Arguments& arguments) {
            auto attributes = sizeof...(Setting) == 0 ? Attributes{} : runtime.read<Attributes>(arguments[0]);
            const int error = real(&attributes, Setting(arguments[1])...);
            runtime.write(arguments[0], attributes);
            return error;
          }};
}

/// Destruction is a relaxed update and not a plain write. Nearly every program destroys its locks, and a plain write
/// would make the c++ model track every earlier use for races.
int destroy_in_main(Runtime& runtime, Address gate, Use use) {
  if (!runtime.shape().has_exit) return 0;
  const auto destroyed = [](std::uint32_t /*word*/) { return NewWord{kDestroyedGate}; };
  const auto old = Access(runtime, gate, kWord, use)->update({"destroy", runtime.site()}, destroyed, Order::relaxed);
  require_not_destroyed(runtime, old);
  if (use != Use::semaphore && old != 0U) runtime.fail("a lock is destroyed while it is held", runtime.site());
  return 0;
}

std::uint64_t destroy_mutex(Runtime& runtime, const Arguments& arguments) {
  if (runtime.shape().has_exit) return destroy_in_main(runtime, arguments[0], Use::mutex);
  const bool is_held = Access(runtime, arguments[0], kWord, Use::mutex).load(Order::plain) != 0;
  if (is_held && (kind_of(runtime, arguments[0]) & kRobust) == 0) return EBUSY;
  runtime.write(arguments[0] + offsetof(pthread_mutex_t, __data.__kind), kDestroyed);
  return 0;
}

/// With a waiter, POSIX leaves this undefined, and glibc's never returns. A wake tells whether there is one.
std::uint64_t destroy_condition(Runtime& runtime, const Arguments& arguments) {
  const Action waking{
      .kind = Kind::wake, .location = condition_at(runtime, arguments[0]), .alternatives = 2, .count = 1};
  if (runtime.perform(waking, {"destroy", runtime.site()}).alternative == 1)
    runtime.fail("a condition is destroyed while a thread waits on it", runtime.site());
  if (runtime.shape().has_exit) runtime.write(arguments[0] + kConditionField, kDestroyed);
  return 0;
}

}  // namespace

void add_lifetimes(StandIns& all) {
  all["pthread_mutex_init"] = initialising(pthread_mutex_init, offsetof(pthread_mutex_t, __data.__kind));
  all["pthread_rwlock_init"] = initialising(pthread_rwlock_init, offsetof(pthread_rwlock_t, __data.__flags));
  all["pthread_cond_init"] = initialising(pthread_cond_init, kConditionField);
  all["cnd_init"] = initialising(pthread_cond_init, kConditionField, false);
  all["mtx_init"] = {2, [](Runtime& runtime, const Arguments& arguments) {
                       const int type =
                           (arguments[1] & mtx_recursive) != 0 ? PTHREAD_MUTEX_RECURSIVE : PTHREAD_MUTEX_NORMAL;
                       runtime.write(arguments[0], 0);
                       runtime.write(arguments[0] + offsetof(pthread_mutex_t, __data.__kind), type);
                       return thrd_success;
                     }};
  all["sem_init"] = {3, [](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
                       if (int(arguments[2]) < 0) return fail_with(runtime, EINVAL);
                       runtime.require_reachable(arguments[0], sizeof(sem_t));
                       runtime.write(arguments[0], int(arguments[2]));
                       return 0;
                     }};
  all["pthread_spin_init"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                runtime.write(arguments[0], 1);
                                return 0;
                              }};
  all["pthread_mutexattr_init"] = on_attributes(pthread_mutexattr_init);
  all["pthread_mutexattr_settype"] = on_attributes(pthread_mutexattr_settype);
  all["pthread_mutexattr_setpshared"] = on_attributes(pthread_mutexattr_setpshared);
  all["pthread_condattr_init"] = on_attributes(pthread_condattr_init);
  all["pthread_condattr_setclock"] = on_attributes(pthread_condattr_setclock);
  all["pthread_rwlockattr_init"] = on_attributes(pthread_rwlockattr_init);
  all["pthread_rwlockattr_setkind_np"] = on_attributes(pthread_rwlockattr_setkind_np);
  add_all(all, {"pthread_mutex_destroy", "mtx_destroy"}, {1, destroy_mutex});
  add_all(all, {"sem_destroy", "pthread_spin_destroy"}, {1, [](Runtime& runtime, const Arguments& arguments) {
                                                           return destroy_in_main(runtime, arguments[0],
                                                                                  Use::semaphore);
                                                         }});
  all["pthread_rwlock_destroy"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                     return destroy_in_main(runtime, arguments[0], Use::read_write_lock);
                                   }};
  add_all(all, {"pthread_cond_destroy", "cnd_destroy"}, {1, destroy_condition});
  add_all(all, {"pthread_mutexattr_destroy", "pthread_condattr_destroy", "pthread_rwlockattr_destroy"}, returning(0));
}

}  // namespace lockcheck::checker
