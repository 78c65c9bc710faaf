// Events in the style of Windows. A set that finds nobody waiting is remembered.
#pragma once

#include <bit>
#include <lockcheck/protocols/blocking/words.hpp>

namespace lockcheck {

/// A manual-reset event releases every waiter and stays set. An auto-reset one releases any one waiter, or else
/// the next to come. Whoever is released stays so, even if the event is reset before it runs.
template <class Env, bool ResetsItself>
class BasicEvent {
 public:
  BasicEvent(Env& env, const std::string& name, bool is_set = false)
      : env_(env), gate_(env, name, is_set ? kSet : 0, {text}) {}

  /// False if the timeout fired.
  bool wait(int me, Timeout timeout = {}, Site site = Site{}) {
    return detail::forgetfully(env_, site, [&] { return await_release(1U << unsigned(me), timeout, site); });
  }

  void set(Site site = Site{}) {
    detail::forgetfully(env_, site, [&] {
      const int from = ResetsItself ? env_.choose(env_.threads(), site) : 0;  // the first waiter from here on wakes
      const auto release = [&](std::uint32_t word) {
        const auto waiters = std::uint16_t(word);
        if (!ResetsItself || waiters == 0) return detail::NewWord{kSet};
        return detail::NewWord{word &
                               ~(1U << unsigned((from + std::countr_zero(std::rotr(waiters, from))) % kWaiterBits))};
      };
      return gate_.update({"set", site}, release).has_value();
    });
  }

  void reset(Site site = Site{}) {
    const auto clear = [](std::uint32_t word) { return detail::NewWord{word & ~kSet}; };
    detail::forgetfully(env_, site, [&] { return gate_.update({"reset", site}, clear).has_value(); });
  }

 private:
  bool await_release(std::uint32_t mine, Timeout timeout, Site site) {
    const auto arrive = [&](std::uint32_t word) {
      return detail::NewWord{word != kSet ? word | mine : ResetsItself ? 0 : kSet};
    };
    const auto released = [&](std::uint32_t word) {
      return (word & mine) == 0 ? detail::NewWord{word} : detail::NewWord{};
    };
    const auto withdraw = [&](std::uint32_t word) { return detail::NewWord{word & ~mine}; };
    return gate_.update({"wait for", site}, arrive) == kSet ||
           gate_.update({"wake from", site, detail::Hold::none, true, timeout}, released) ||
           released(*gate_.update({"stop waiting for", site}, withdraw));
  }

  // The word is kSet, or else has a bit for each waiter.
  static constexpr int kWaiterBits = 16;
  static constexpr std::uint32_t kSet = 1U << kWaiterBits;

  static std::string text(std::uint32_t word, int /*detail*/) {
    return word == kSet ? "set" : word == 0 ? "clear" : "clear (" + std::to_string(std::popcount(word)) + " waiting)";
  }

  Env& env_;
  typename Env::Gate gate_;
};

template <class Env>
using AutoResetEvent = BasicEvent<Env, true>;
template <class Env>
using ManualResetEvent = BasicEvent<Env, false>;

}  // namespace lockcheck
