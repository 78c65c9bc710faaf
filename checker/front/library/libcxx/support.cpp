// Stand-ins for the compiled parts of libc++ that take one step. Most are those of the C functions on which libc++
// builds them. The names and layouts are those of version 1 of its ABI, which every release keeps.
#include <lockcheck/checker/front/library/cxx/support.hpp>

namespace lockcheck::checker {
namespace {

void add_mutex_and_condition(StandIns& all) {
  all["_ZNSt3__15mutex4lockEv"] = all.at("pthread_mutex_lock");
  all["_ZNSt3__15mutex6unlockEv"] = all.at("pthread_mutex_unlock");
  all["_ZNSt3__15mutex8try_lockEv"] = {
      1, [tries = all.at("pthread_mutex_trylock").run](Runtime& runtime, const Arguments& arguments) {
        return tries(runtime, arguments) == 0 ? 1 : 0;
      }};
  all["_ZNSt3__118condition_variableD1Ev"] = all["_ZNSt3__118condition_variableD2Ev"] = all.at("cnd_destroy");
  all["_ZNSt3__118condition_variable10notify_oneEv"] = all.at("pthread_cond_signal");
  all["_ZNSt3__118condition_variable10notify_allEv"] = all.at("pthread_cond_broadcast");
  all["_ZNSt3__118condition_variable4waitERNS_11unique_lockINS_5mutexEEE"] = waiting_with_unique_lock(all);
}

}  // namespace

void add_libcxx(StandIns& all) {
  constexpr Value kMicrosecond = 1000;
  add_mutex_and_condition(all);
  add_number_printers(all, "_ZNSt3__113basic_ostreamIcNS_11char_traitsIcEEElsE");
  add_all(all, {"_ZNSt3__113basic_ostreamIcNS_11char_traitsIcEEE5flushEv", "_ZNSt3__18ios_base15sync_with_stdioEb"},
          printing_to_stream(1));
  all["_ZNSt3__113__hash_memoryEPKvm"] = hashing("_ZNSt3__113__hash_memoryEPKvm", 2);
  all["_ZNSt3__112__next_primeEm"] = {1};
  all["_ZNSt3__16chrono12steady_clock3nowEv"] = reading_clock();
  all["_ZNSt3__16chrono12system_clock3nowEv"] = reading_clock(kMicrosecond);
  all["_ZNSt3__113random_deviceclEv"] = all.at("arc4random");
  add_all(all,
          {"_ZNSt3__113random_deviceC1ERKNS_12basic_stringIcNS_11char_traitsIcEENS_9allocatorIcEEEE",
           "_ZNSt3__113random_deviceC2ERKNS_12basic_stringIcNS_11char_traitsIcEENS_9allocatorIcEEEE",
           "_ZNSt3__113random_deviceD1Ev", "_ZNSt3__113random_deviceD2Ev"},
          returning(0));
  all["_ZNSt3__16thread20hardware_concurrencyEv"] = all.at("get_nprocs");
  all["_ZNSt3__122__libcpp_verbose_abortEPKcz"] = all.at("abort");
  all["_ZNSt3__120__throw_system_errorEiPKc"] = throwing();
}

}  // namespace lockcheck::checker
