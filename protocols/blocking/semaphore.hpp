// Counting semaphores: unfair, first in first out, and in System V style sets.
#pragma once

#include <initializer_list>
#include <lockcheck/protocols/blocking/words.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

namespace lockcheck {

namespace detail {
inline std::uint32_t checked_count(const std::string& name, int count, int most) {
  if (count >= 0 && count <= most) return std::uint32_t(count);
  throw InputError("semaphore '" + name + "' needs a value from 0 to " + std::to_string(most) + ", not " +
                   std::to_string(count));
}
inline constexpr int kLargestCount = (1 << 20) - 1;
}  // namespace detail

/// Any waiter or newcomer may take a unit that is released.
template <class Env>
class Semaphore {
 public:
  Semaphore(Env& env, const std::string& name, int initial = 0)
      : env_(env),
        gate_(env, name, detail::checked_count(name, initial, detail::kLargestCount), detail::kCountFormat) {}

  void acquire(Site site = Site{}) { take({"acquire", site, detail::Hold::takes, true}); }
  bool try_acquire(Site site = Site{}) { return take({"try_acquire", site, detail::Hold::takes, false}); }
  bool try_acquire_for(std::chrono::nanoseconds timeout, Site site = Site{}) {
    return take({"acquire", site, detail::Hold::takes, true, timeout});
  }

  void release(int units = 1, Site site = Site{}) {
    env_.check(units >= 0, "a semaphore is released by a negative amount", site);
    const auto add = [units](std::uint32_t count) { return detail::NewWord{count + units}; };
    detail::forgetfully(env_, site, [&] {
      return gate_.update({"release", site, detail::Hold::gives}, add).has_value();
    });
  }

 private:
  bool take(const detail::Update& how) {
    const auto subtract = [&](std::uint32_t count) {
      return count > 0 ? detail::NewWord{count - 1} : how.may_block ? detail::NewWord{} : detail::NewWord{0};
    };
    return detail::forgetfully(env_, how.site, [&] { return gate_.update(how, subtract).value_or(0) > 0; });
  }

  Env& env_;
  typename Env::Gate gate_;
};

/// Waiters are served in the order of their arrival, and no newcomer passes them. Nobody leaves the queue early, so
/// there is no timeout.
template <class Env>
class FifoSemaphore {
 public:
  FifoSemaphore(Env& env, const std::string& name, int initial = 0)
      : env_(env), gate_(env, name, detail::checked_count(name, initial, detail::kLargestCount), {text}) {}

  void acquire(Site site = Site{}) {
    detail::forgetfully(env_, site, [&] { return take_or_queue(site); });
  }

  bool try_acquire(Site site = Site{}) {
    const auto take = [](std::uint32_t word) { return detail::NewWord{is_open(word) ? word - 1 : word}; };
    return detail::forgetfully(env_, site, [&] {
      return is_open(*gate_.update({"try_acquire", site, detail::Hold::takes}, take));
    });
  }

  void release(Site site = Site{}) {
    const auto add = [](std::uint32_t word) { return detail::NewWord{word + 1}; };
    const bool fits = detail::forgetfully(env_, site, [&] {
      return count_of(*gate_.update({"release", site, detail::Hold::gives}, add)) < detail::kLargestCount;
    });
    env_.check(fits, "a semaphore overflows", site);
  }

 private:
  bool take_or_queue(Site site) {
    const std::uint32_t arrival = *gate_.update({"acquire", site, detail::Hold::takes}, [](std::uint32_t word) {
      return detail::NewWord{is_open(word) ? word - 1 : word + kWaiter};
    });
    if (is_open(arrival)) return true;
    const auto tickets = std::uint32_t(env_.threads());
    const std::uint32_t mine = (head_of(arrival) + waiters_in(arrival)) % tickets;
    const auto take_turn = [&](std::uint32_t word) {
      if (head_of(word) != mine || count_of(word) == 0 || waiters_in(word) == 0) return detail::NewWord{};
      const std::uint32_t waiters = waiters_in(word) - 1;
      return detail::NewWord{count_of(word) - 1 + waiters * kWaiter +
                             (waiters == 0 ? 0 : (mine + 1) % tickets * kHead)};
    };
    return gate_.update({"take turn at", site, detail::Hold::none, true}, take_turn).has_value();
  }

  // The word holds the count, the number of waiters, and the ticket of the first, which is 0 when there is none.
  static constexpr std::uint32_t kWaiter = 1U << 20U;
  static constexpr std::uint32_t kHead = 1U << 26U;
  static constexpr std::uint32_t count_of(std::uint32_t word) { return word % kWaiter; }
  static constexpr std::uint32_t waiters_in(std::uint32_t word) { return word % kHead / kWaiter; }
  static constexpr std::uint32_t head_of(std::uint32_t word) { return word / kHead; }
  static constexpr bool is_open(std::uint32_t word) { return count_of(word) > 0 && waiters_in(word) == 0; }

  static std::string text(std::uint32_t word, int /*detail*/) {
    return std::to_string(count_of(word)) +
           (waiters_in(word) == 0 ? "" : " (" + std::to_string(waiters_in(word)) + " queued)");
  }

  Env& env_;
  typename Env::Gate gate_;
};

/// Up to 16 semaphores that change together or not at all, as with semop(2). They share 32 bits, so with `size` of
/// them each counts to 2^(32 / size) - 1, and at most to 65535.
template <class Env>
class SemaphoreSet {
 public:
  /// Adds `delta` to a member, and waits if that would make it negative. A `delta` of 0 waits until it is zero.
  struct Change {
    int index;
    int delta;
  };

  SemaphoreSet(Env& env, const std::string& name, int size, int initial)
      : env_(env), size_(size), gate_(env, name, filled(name, size, initial), {text, size}) {}

  /// False if the timeout fired.
  bool apply(std::initializer_list<Change> changes, Timeout timeout = {}, Site site = Site{}) {
    bool may_block = false;
    for (const Change& change : changes) {
      env_.check(change.index >= 0 && change.index < size_, "index out of range in a semaphore set", site);
      may_block = may_block || change.delta <= 0;
    }
    const int bits = bits_for(size_);
    bool overflows = false;
    const auto apply_all = [&](std::uint32_t word) {
      std::uint32_t next = word;
      for (const Change& change : changes) {
        const long long sum = member(next, change.index, bits) + static_cast<long long>(change.delta);
        overflows = sum >> bits > 0;
        if (overflows) return detail::NewWord{word};
        if (sum < 0 || (change.delta == 0 && sum != 0)) return detail::NewWord{};
        next += std::uint32_t(change.delta) << (change.index * bits);
      }
      return detail::NewWord{next};
    };
    return detail::forgetfully(env_, site, [&] {
      const auto old = gate_.update({"semop", site, detail::Hold::none, may_block, timeout}, apply_all);
      env_.check(!overflows, "a member of a semaphore set overflows", site);
      return old.has_value();
    });
  }

 private:
  static constexpr int bits_for(int size) { return size < 2 ? 16 : 32 / size; }
  static constexpr int member(std::uint32_t word, int index, int bits) {
    return int((word >> (index * bits)) % (1U << bits));
  }

  static std::uint32_t filled(const std::string& name, int size, int initial) {
    if (size < 1 || size > kMaxThreads) throw InputError("semaphore set '" + name + "' needs from 1 to 16 members");
    std::uint32_t word = 0;
    for (int index = 0; index < size; ++index) {
      word |= detail::checked_count(name, initial, (1 << bits_for(size)) - 1) << (index * bits_for(size));
    }
    return word;
  }

  static std::string text(std::uint32_t word, int size) {
    std::string members;
    for (int index = 0; index < size; ++index)
      members += (index == 0 ? "{" : " ") + std::to_string(member(word, index, bits_for(size)));
    return members + "}";
  }

  Env& env_;
  int size_;
  typename Env::Gate gate_;
};

}  // namespace lockcheck
