// The `Env` under the checker. It mirrors native/env.hpp.
#pragma once

#include <lockcheck/checker/front/classes/cell.hpp>
#include <lockcheck/protocols/vocabulary/environment.hpp>
#include <memory>
#include <optional>
#include <utility>

namespace lockcheck::checker {

class Env : public detail::Environment {
 public:
  template <class T>
  using Cell = checker::Cell<T>;
  static constexpr std::size_t kApart = alignof(std::max_align_t);

  class Gate {
   public:
    Gate(Env& env, const std::string& name, std::uint32_t initial, detail::GateFormat format)
        : host_(env.host()),
          id_(host_.declare({env.full_name(name), initial, sizeof initial,
                             [format](Value word) { return format.text(std::uint32_t(word), format.detail); },
                             format.owner, true})) {}

    template <class Change>
    std::optional<std::uint32_t> update(const detail::Update& how, Change change) {
      return Operations(host_, id_).update(how, change);
    }

   private:
    Host& host_;
    LocationId id_;
  };

  class Queue {
   public:
    Queue(Env& env, const std::string& name) : host_(env.host()), id_(host_.declare({env.full_name(name), 0, 0, {}})) {}

    /// A thread is asleep as soon as it stands at the sleep, so nothing can come between `last_step` and that.
    template <class Step>
    bool sleep_after(Step last_step, Timeout timeout, Site site) {
      last_step();
      return sleep_on(host_, id_, timeout.has_value(), site);
    }

    void wake(int count, const char* verb, Site site) {
      host_.perform({.kind = Kind::wake, .location = id_, .count = count}, {verb, site});
    }

   private:
    Host& host_;
    LocationId id_;
  };

  /// Only one thread runs at a time, so one object serves all: the host swaps its bytes.
  template <class T>
  class Slots {
   public:
    template <class Initial>
    Slots(Env& env, Initial initial) : host_(env.host()), value_(std::make_unique<T>()) {
      host_.declare_local(region_of(*value_), [value = value_.get(), initial](int me) { *value = initial(me); });
    }

    T& of(int me, Site site) {
      host_.require_thread(me, site);
      return *value_;
    }

   private:
    Host& host_;
    std::unique_ptr<T> value_;  // outside the protocol object, whose own bytes must never change
  };

  Env(Host& host, detail::Cast cast) : Environment(std::move(cast)), host_(host) {}

  void fence(std::memory_order order = seq_cst, Site site = Site{}) {
    if (order != relaxed) host_.perform({.kind = Kind::fence, .order = order_of(order)}, {"fence", site});
  }

  void check(bool condition, const char* message, Site site = Site{}) {
    if (!condition) fail(message, site);
  }

  [[noreturn]] void fail(const std::string& message, Site site = Site{}) {
    host_.fail(message, site);
    __builtin_unreachable();
  }

  int choose(int options, Site site = Site{}) {
    constexpr int kMaxOptions = 255;
    check(options >= 1 && options <= kMaxOptions, "choose takes from 1 to 255 options", site);
    return host_.perform({.kind = Kind::local, .alternatives = options}, {"chooses", site}).alternative;
  }

  static void pause(int /*times*/ = 1) {}
  void work(Site site = Site{}) { host_.perform({.kind = Kind::local}, {"works", site}); }
  void doorway_done() { host_.doorway_done(); }
  void disable_interrupts(Site site = Site{}) { set_interrupts_off(true, "disables interrupts", site); }
  void enable_interrupts(Site site = Site{}) { set_interrupts_off(false, "enables interrupts", site); }
  Phase phase(int thread, Site site = Site{}) { return host_.phase(thread, site); }

  // The rest serves the vocabulary, not protocols.

  Host& host() { return host_; }
  static void relax(unsigned& /*spins*/) {}

  template <class Carried, class Body>
  void repeat(Carried& carried, Site site, Body body) {
    checker::repeat(host_, carried, site, body);
  }

  template <class Predicate>
  void declare_invariant(const std::string& name, Predicate holds) {
    host_.declare_invariant(full_name(name), holds);
  }
  int declare_bound(const std::string& name, int limit) { return host_.declare_bound(name, limit); }
  void cut_above(int bound, long long value, Site site) { host_.cut_above(bound, value, site); }

 private:
  void set_interrupts_off(bool off, const char* verb, Site site) {
    host_.perform({.kind = Kind::local}, {verb, site});
    host_.set_interrupts_off(off);
  }

  Host& host_;
};

}  // namespace lockcheck::checker
