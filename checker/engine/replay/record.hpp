// One turn as it ran: the step for people, and the facts for judging.
#pragma once

#include <lockcheck/checker/engine/replay/stores.hpp>
#include <lockcheck/checker/terms/trace.hpp>

namespace lockcheck::checker {

struct Record {
  TraceStep step;
  Action action;
  detail::Hold hold = detail::Hold::none;
  Order order = Order::relaxed;  ///< a failed compare-and-swap has its failure order
  std::optional<Store> read;
  std::optional<Store> written;
  std::optional<Store> begun;  ///< a slow store
  bool changed = false;        ///< it wrote a value that differs from the one before
  bool reads_own_clock = false;
  bool takes_stamp = false;        ///< see Outcome
  bool sleeps = false;             ///< afterwards the thread sleeps for some time
  std::optional<Holdings> held{};  ///< before a step of the thread's own
  const char* call = "";           ///< the function of a lock that it begins
};

}  // namespace lockcheck::checker
