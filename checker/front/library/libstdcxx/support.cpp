// Stand-ins for the compiled parts of libstdc++. Most are those of the C functions on which libstdc++ builds them.
#include <cstring>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/byte_ranges.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {
namespace {

std::uint64_t hash_bytes(Runtime& runtime, const Arguments& arguments) {
  ByteBuffer block{};
  require_small(runtime, arguments[1], "hashes");
  runtime.read(arguments[0], block.data(), arguments[1]);
  for (std::size_t at = 0; at + sizeof(Address) <= arguments[1]; ++at) {
    Address word = 0;
    std::memcpy(&word, &block.at(at), sizeof word);
    runtime.watch_piece(word, 0, 3);
  }
  return std::_Hash_bytes(block.data(), arguments[1], arguments[2]);
}

constexpr const char* kThrows = "the code throws an exception";

/// library.c has the functions that throw. The breakdown makes a lock be built with it; see clients/program.hpp.
std::uint64_t throw_without_library(Runtime& runtime, const Arguments& /*arguments*/) {
  if (runtime.is_constructing()) runtime.fail(kThrows, runtime.site());
  runtime.break_down("throws an exception");
}

void add_new_and_delete(StandIns& all) {
  for (const Heap::Family family : {Heap::Family::object, Heap::Family::array}) {
    const bool is_array = family == Heap::Family::array;
    for (const std::string aligned : {"", "St11align_val_t"}) {
      const auto allocate = [family, is_aligned = !aligned.empty()](Runtime& runtime, const Arguments& arguments) {
        return runtime.process().heap.allocate(
            {arguments[0], is_aligned ? arguments[1] : 0, false, runtime.fiber().next_instruction(), family});
      };
      for (const char* const nothrow : {"", "RKSt9nothrow_t"}) {
        all[(is_array ? "_Znam" : "_Znwm") + aligned + nothrow] = {aligned.empty() ? 1 : 2, allocate, true};
        all[(is_array ? "_ZdaPv" : "_ZdlPv") + aligned + nothrow] = freeing(family);
      }
      all[(is_array ? "_ZdaPvm" : "_ZdlPvm") + aligned] = freeing(family, true);
    }
  }
}

void add_condition_variable(StandIns& all) {
  add_all(all, {"_ZNSt18condition_variableC1Ev", "_ZNSt18condition_variableC2Ev"}, all.at("cnd_init"));
  add_all(all, {"_ZNSt18condition_variableD1Ev", "_ZNSt18condition_variableD2Ev"}, all.at("cnd_destroy"));
  all["_ZNSt18condition_variable10notify_oneEv"] = all.at("pthread_cond_signal");
  all["_ZNSt18condition_variable10notify_allEv"] = all.at("pthread_cond_broadcast");
  all["_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE"] = {
      2, [wait = all.at("pthread_cond_wait").run](Runtime& runtime, const Arguments& arguments) {
        return wait(runtime, {arguments[0], runtime.read<Address>(arguments[1])});  // a unique_lock's first member
      }};
}

}  // namespace

void add_libstdcxx(StandIns& all) {
  add_new_and_delete(all);
  add_condition_variable(all);
  all["_ZSt11_Hash_bytesPKvmm"] = {3, hash_bytes};
  add_all(all, {"_ZNSt6chrono3_V212steady_clock3nowEv", "_ZNSt6chrono3_V212system_clock3nowEv"},
          {0, [](Runtime& runtime, const Arguments& /*arguments*/) { return runtime.read_clock(); }});
  all["_ZNSt13random_device9_M_getvalEv"] = all.at("arc4random");
  add_all(all,
          {"_ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE",
           "_ZNSt13random_device7_M_finiEv"},
          returning(0));
  all["_ZNSt6thread20hardware_concurrencyEv"] = all.at("get_nprocs");
  add_all(all, {"_ZSt9terminatev", "__cxa_pure_virtual", "_ZSt21__glibcxx_assert_failPKciS0_S0_"}, all.at("abort"));
  all["_ZSt27__throw_bad_optional_accessv"] = failing(kThrows);
  add_all(all,
          {"__cxa_allocate_exception", "_ZSt20__throw_system_errori", "_ZSt24__throw_out_of_range_fmtPKcz",
           "_ZSt19__throw_logic_errorPKc", "_ZSt25__throw_bad_function_callv"},
          {0, throw_without_library, true});
  // The members of std::allocator<char>, and destructors with nothing to do.
  add_all(all,
          {"_ZNSaIcEC1Ev", "_ZNSaIcEC2Ev", "_ZNSaIcEC1ERKS_", "_ZNSaIcEC2ERKS_", "_ZNSaIcED1Ev", "_ZNSaIcED2Ev",
           "_ZNSt9exceptionD1Ev", "_ZNSt9exceptionD2Ev", "_ZNSt6thread6_StateD2Ev"},
          returning(0));
}

}  // namespace lockcheck::checker
