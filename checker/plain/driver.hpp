// The client of an ordinary C++ lock. It is compiled with the user's file, and instrumented like it.
#pragma once

#include <lockcheck/protocols/plain_interface.hpp>

/// Stops the thread in the critical section.
extern "C" [[gnu::visibility("default")]] void lockcheck_critical();

namespace lockcheck::checker {

/// Filled in by the plug-in.
struct PlainInterface {
  struct Way {
    const char* name;
    bool shared;
    bool (*round)(void* lock, int id);  ///< false if the call gave up
  };
  static constexpr int kMaxWays = 16;

  void* lock;
  int way_count;
  Way ways[kMaxWays];  // NOLINT(modernize-avoid-c-arrays): the user's file may have redefined anything in <array>
};

template <class Lock, class... Guards>
Lock* set_up_plain_lock(PlainInterface& out, int threads) {
  static_assert(sizeof...(Guards) + 4 <= PlainInterface::kMaxWays, "the class has too many nested classes");
  detail::for_each_way<Lock, Guards...>([&]<class Way>(Way /*way*/) {
    const auto round = [](void* lock, int id) {
      typename Way::Holder holder;
      if (!holder.enter(*static_cast<Lock*>(lock), id)) return false;
      lockcheck_critical();
      holder.leave(*static_cast<Lock*>(lock), id);
      return true;
    };
    out.ways[out.way_count++] = {Way::kName, Way::kShared, round};
  });
  Lock* const lock = detail::make_plain_lock<Lock>(threads);
  out.lock = lock;
  return lock;
}

}  // namespace lockcheck::checker
