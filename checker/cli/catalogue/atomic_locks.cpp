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
              entry<Tas>("tas", "test-and-set; can starve"),
              entry<Swap>("swap", "swap a key with the lock word; can starve"),
              entry<Cas>("cas", "compare-and-swap; can starve"),
              entry<Ttas>("ttas", "test, then test-and-set; can starve"),
              entry<Backoff>("backoff", "ttas with exponential back-off; can starve"),
              entry<TtasAbort>("ttas-abort", "ttas whose waiters may give up; can starve"),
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
