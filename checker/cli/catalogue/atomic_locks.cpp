#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/protocols/queue/anderson.hpp>
#include <lockcheck/protocols/queue/clh.hpp>
#include <lockcheck/protocols/queue/mcs.hpp>
#include <lockcheck/protocols/queue/ticket.hpp>
#include <lockcheck/protocols/spin/tas_bounded.hpp>
#include <lockcheck/protocols/spin/test_and_set.hpp>
#include <lockcheck/protocols/spin/ttas.hpp>

namespace lockcheck::cli {

Family atomic_locks() {
  using namespace catalogue;
  return {"Spin locks from atomic instructions",
          {
              entry<Tas>("tas", "unfair: test-and-set"),
              entry<Swap>("swap", "unfair: swap a key with the lock word"),
              entry<Cas>("cas", "unfair: compare-and-swap"),
              entry<Ttas>("ttas", "unfair: test, then test-and-set"),
              entry<Backoff>("backoff", "unfair: ttas with exponential back-off"),
              entry<TtasAbort>("ttas-abort", "unfair: ttas whose waiters may give up"),
              entry<TtasRelaxedUnlock>("ttas-relaxed-unlock", "broken: its sections race under c++"),
              entry<TasBounded>("tas-bounded", "test-and-set with a hand-over round a ring"),
              entry<Ticket>("ticket", "take a number; first come, first served"),
              entry<Anderson>("anderson", "a ring of flags; first come, first served"),
              entry<AndersonAbort>("anderson-abort", "broken: a waiter that gives up blocks the ring"),
              entry<Clh>("clh", "a queue in which each waits on its predecessor"),
              entry<Mcs>("mcs", "a queue in which each waits on its own flag"),
              entry<McsNoWait>("mcs-no-wait", "broken: unlock forgets a successor that is still linking"),
              entry<McsRelaxedLink>("mcs-relaxed-link", "broken: hangs under c++"),
          }};
}

}  // namespace lockcheck::cli
