// Stand-ins for the compiled parts of libstdc++. Most are those of the C functions on which libstdc++ builds them.
#include <lockcheck/checker/front/library/cxx/support.hpp>
#include <lockcheck/checker/front/library/line.hpp>

namespace lockcheck::checker {
namespace {

void add_condition_variable(StandIns& all) {
  add_all(all, {"_ZNSt18condition_variableC1Ev", "_ZNSt18condition_variableC2Ev"}, all.at("cnd_init"));
  add_all(all, {"_ZNSt18condition_variableD1Ev", "_ZNSt18condition_variableD2Ev"}, all.at("cnd_destroy"));
  all["_ZNSt18condition_variable10notify_oneEv"] = all.at("pthread_cond_signal");
  all["_ZNSt18condition_variable10notify_allEv"] = all.at("pthread_cond_broadcast");
  all["_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE"] = waiting_with_unique_lock(all);
}

void add_streams(StandIns& all) {
  add_number_printers(all, "_ZNSolsE");
  const std::string inserter = "_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_";
  all[inserter + "PKc"] = printing_to_stream(
      2, [](Runtime& runtime, const Arguments& arguments) { runtime.print(string_at(runtime, arguments[1]).text()); });
  for (const char* const code : {"c", "h", "a"})
    all[inserter + code] = printing_to_stream(
        2, [](Runtime& runtime, const Arguments& arguments) { runtime.print(std::string(1, char(arguments[1]))); });
  all["_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_l"] = all.at("lockcheck_print");
  all["_ZStlsIcSt11char_traitsIcESaIcEERSt13basic_ostreamIT_T0_ES7_RKNSt7__cxx1112basic_stringIS4_S5_T1_EE"] =
      printing_to_stream(2, [](Runtime& runtime, const Arguments& arguments) {
        const auto [letters, length] = runtime.read<std::array<std::uint64_t, 2>>(arguments[1]);
        runtime.print(string_at(runtime, letters, length).text());
      });
  all["_ZSt4endlIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_"] =
      printing_to_stream(1, [](Runtime& runtime, const Arguments& /*arguments*/) { runtime.print("\n"); });
  add_all(all,
          {"_ZSt5flushIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_", "_ZNSo5flushEv",
           "_ZStlsIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_St8_SetfillIS3_E", "_ZNSolsEPFRSt8ios_baseS0_E",
           "_ZStlsIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_St5_Setw",
           "_ZStlsIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_St13_Setprecision", "_ZNSt8ios_base4InitC1Ev",
           "_ZNSt8ios_base4InitD1Ev", "_ZNSt8ios_base15sync_with_stdioEb"},
          printing_to_stream(1));
}

}  // namespace

void add_libstdcxx(StandIns& all) {
  add_streams(all);
  add_condition_variable(all);
  all["_ZSt11_Hash_bytesPKvmm"] = hashing("_ZSt11_Hash_bytesPKvmm", 3);
  add_all(all, {"_ZNSt6chrono3_V212steady_clock3nowEv", "_ZNSt6chrono3_V212system_clock3nowEv"}, reading_clock());
  all["_ZNSt13random_device9_M_getvalEv"] = all.at("arc4random");
  add_all(all,
          {"_ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE",
           "_ZNSt13random_device7_M_finiEv"},
          returning(0));
  all["_ZNSt6thread20hardware_concurrencyEv"] = all.at("get_nprocs");
  all["_ZSt21__glibcxx_assert_failPKciS0_S0_"] = all.at("abort");
  all["_ZSt27__throw_bad_optional_accessv"] = failing("the code throws an exception");
  add_all(all,
          {"_ZSt20__throw_system_errori", "_ZSt24__throw_out_of_range_fmtPKcz", "_ZSt19__throw_logic_errorPKc",
           "_ZSt25__throw_bad_function_callv"},
          throwing());
  // The members of std::allocator<char>, and destructors with nothing to do.
  add_all(all,
          {"_ZNSaIcEC1Ev", "_ZNSaIcEC2Ev", "_ZNSaIcEC1ERKS_", "_ZNSaIcEC2ERKS_", "_ZNSaIcED1Ev", "_ZNSaIcED2Ev",
           "_ZNSt6thread6_StateD2Ev"},
          returning(0));
}

}  // namespace lockcheck::checker
