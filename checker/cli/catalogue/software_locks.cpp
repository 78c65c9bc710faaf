#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/protocols/attempts/flags.hpp>
#include <lockcheck/protocols/attempts/flaky.hpp>
#include <lockcheck/protocols/attempts/hyman.hpp>
#include <lockcheck/protocols/attempts/turns.hpp>
#include <lockcheck/protocols/software/bakery.hpp>
#include <lockcheck/protocols/software/burns_lynch.hpp>
#include <lockcheck/protocols/software/dekker.hpp>
#include <lockcheck/protocols/software/eisenberg_mcguire.hpp>
#include <lockcheck/protocols/software/filter.hpp>
#include <lockcheck/protocols/software/lamport_fast.hpp>
#include <lockcheck/protocols/software/peterson.hpp>
#include <lockcheck/protocols/software/szymanski.hpp>

namespace lockcheck::cli {

Family software_locks() {
  using namespace catalogue;
  return {"Spin locks from loads and stores",
          {
              entry<NaiveFlag>("naive-flag", "broken: tests a flag, then sets it"),
              entry<WantFlags>("want-flags", "broken: both can wait for each other"),
              entry<StrictAlternation>("strict-alternation", "broken: an absent thread keeps its turn"),
              entry<TurnOther>("turn-other", "broken: a thread that is alone waits for ever"),
              entry<TurnSelf>("turn-self", "broken: takes the turn from the holder"),
              entry<Hyman>("hyman", "broken: a published simplification of dekker"),
              entry<Flaky>("flaky", "broken: excludes, but can deadlock"),
              entry<Dekker>("dekker", "unfair: the first lock for two threads; a slow one can be overtaken"),
              entry<Peterson>("peterson", "two flags and a turn, for two threads"),
              entry<PetersonSwapped>("peterson-swapped", "broken: peterson with its stores swapped"),
              entry<PetersonAcqRel>("peterson-acq-rel", "broken: right under sc, wrong under tso and c++"),
              entry<Filter>("filter", "peterson for N threads, level by level"),
              entry<Bakery>("bakery", "take a number above all others"),
              entry<BakeryNoChoosing>("bakery-no-choosing", "broken: bakery without its choosing flags"),
              entry<BurnsLynch>("burns-lynch", "unfair: one bit a thread"),
              entry<EisenbergMcGuire>("eisenberg-mcguire", "a turn that goes round a ring"),
              entry<LamportFast>("lamport-fast", "unfair: constant time when alone"),
              entry<Szymanski>("szymanski", "a waiting room with two doors"),
          }};
}

}  // namespace lockcheck::cli
