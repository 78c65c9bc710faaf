// An ordinary C++ lock on real threads, for stress and bench.
#pragma once

#include <lockcheck/native/runnable.hpp>
#include <lockcheck/protocols/plain_interface.hpp>

namespace lockcheck::native {
namespace detail {

/// Way number w is entered from "state" 2w, and left from 2w + 1.
template <class Lock, class... Guards>
class PlainInstance final : public Instance {
 public:
  explicit PlainInstance(int threads) : lock_(lockcheck::detail::make_plain_lock<Lock>(threads)) {
    lockcheck::detail::for_each_way<Lock, Guards...>([&]<class Way>(Way /*way*/) {
      struct alignas(kCacheLine) Padded {
        typename Way::Holder holder;
      };
      using Holders = std::array<Padded, kMaxThreads>;
      const auto holders = std::make_shared<Holders>();
      entries_.push_back({holders, [](Lock& lock, void* all, int me) {
                            const bool entered = (*static_cast<Holders*>(all))[me].holder.enter(lock, me);
                            return entered ? Signal::acquired : Signal::gave_up;
                          }});
      entries_.push_back({holders, [](Lock& lock, void* all, int me) {
                            (*static_cast<Holders*>(all))[me].holder.leave(lock, me);
                            return Signal::released;
                          }});
    });
  }

  Signal call(int start, int me) override { return entries_[start].run(*lock_, entries_[start].holders.get(), me); }

 private:
  struct Entry {
    std::shared_ptr<void> holders;
    Signal (*run)(Lock&, void*, int);
  };

  std::unique_ptr<Lock> lock_;
  std::vector<Entry> entries_;
};

}  // namespace detail

template <class Lock, class... Guards>
Runnable plain_runnable() {
  Runnable runnable;
  runnable.outline.roles = {{.count = runnable.outline.traits.threads}};
  auto& calls = runnable.outline.calls;
  lockcheck::detail::for_each_way<Lock, Guards...>([&]<class Way>(Way /*way*/) {
    const int start = 2 * int(calls.size());
    calls.push_back({Way::kName, start, start + 1, Way::kShared});
  });
  runnable.create = [](const lockcheck::detail::Cast& cast, const Env::FailureHandler&) -> std::unique_ptr<Instance> {
    return std::make_unique<detail::PlainInstance<Lock, Guards...>>(cast.threads());
  };
  return runnable;
}

}  // namespace lockcheck::native
