// The interface between a protocol class, which may live in a plug-in, and the checker that re-runs it.
#pragma once

#include <cstddef>
#include <functional>
#include <lockcheck/checker/terms/subject.hpp>
#include <string>

namespace lockcheck::checker {

/// An object that is part of the running thread's local state.
struct Region {
  void* bytes;
  std::size_t size;
  void (*clear_padding)(void*);
};

template <class T>
Region region_of(T& object) {
  return {&object, std::is_empty_v<T> ? 0 : sizeof(T), []([[maybe_unused]] void* bytes) {
#if __has_builtin(__builtin_clear_padding)
            __builtin_clear_padding(static_cast<T*>(bytes));
#endif
          }};
}

struct Reply {
  Value value;
  int alternative;
};

/// Answers a thread's actions. Both front ends write their operations against this.
class Stepper {
 public:
  virtual ~Stepper() = default;

  /// Answers an action that the thread has made before, or the one that it is resumed at. At any later one it
  /// stops the thread, and does not return.
  virtual Reply perform(const Action& action, const Origin& origin) = 0;

  // What came of the action that `perform` last answered.
  virtual void wrote(Value value) = 0;
  virtual void remark(const char* text, bool spurious) = 0;
  [[noreturn]] virtual void refuse() = 0;

  [[noreturn]] virtual void fail(const std::string& message, Site site) = 0;
  virtual void warn(const char* message, Site site) = 0;
};

class Host : public Stepper {
 public:
  // During construction.
  virtual LocationId declare(Location location) = 0;
  virtual void declare_local(Region region, std::function<void(int thread)> initialise) = 0;
  virtual void declare_invariant(const std::string& name, std::function<bool()> holds) = 0;
  virtual int declare_bound(const std::string& name, int limit) = 0;

  /// Runs `body` until it returns true. Between two rounds, only `carried` and the thread's locals are kept, which
  /// is why the loop may go on for ever.
  virtual void repeat(Region carried, Site site, bool (*body)(void*), void* context) = 0;

  virtual void cut_above(int bound, long long value, Site site) = 0;
  virtual void doorway_done() = 0;
  virtual void set_interrupts_off(bool off) = 0;
  virtual void require_thread(int me, Site site) = 0;
  virtual Phase phase(int thread, Site site) = 0;
};

template <class Carried, class Body>
void repeat(Host& host, Carried& carried, Site site, Body body) {
  host.repeat(
      region_of(carried), site, [](void* context) { return (*static_cast<Body*>(context))(); }, &body);
}

}  // namespace lockcheck::checker
