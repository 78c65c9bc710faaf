#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/protocols/queue/timed_mcs.hpp>
#include <lockcheck/protocols/sleeping/parking_lot.hpp>
#include <lockcheck/protocols/spin/recursive.hpp>
#include <lockcheck/protocols/spin/seqlock.hpp>
#include <lockcheck/protocols/spin/upgradeable.hpp>

namespace lockcheck::cli {

Family production_locks() {
  using namespace catalogue;
  return {
      "Shapes of production locks",
      {
          entry<Seqlock>("seqlock", "unfair: readers take no lock, and validate what they have read"),
          entry<SeqlockNoWait>("seqlock-no-wait", "broken: a read may begin during a write"),
          entry<Upgradeable>("rw-upgrade", "unfair: one reader may become the writer"),
          entry<UpgradeableNoDrain>("rw-upgrade-no-drain", "broken: an upgrade does not wait for the readers"),
          entry<Recursive>("recursive", "unfair: its owner may take it again"),
          entry<RecursiveEarlyFree>("recursive-early-free", "broken: an inner unlock frees it; see --use recursive"),
          entry<TimedMcs>("mcs-timed", "unfair: a queue that a waiter may leave when it times out"),
          entry<TimedMcsLostGrant>("mcs-timed-lost-grant", "broken: a waiter may time out as it is given the lock"),
          entry<ParkingLot>("parking-lot", "unfair: two bits, and a table of sleepers"),
          entry<ParkingLotNoRecheck>("parking-lot-no-recheck", "broken: a waiter may park after its wake-up"),
      }};
}

}  // namespace lockcheck::cli
