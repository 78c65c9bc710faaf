// What a program writes to a stream goes into its trace.
#include <fmt/format.h>

#include <bit>
#include <lockcheck/checker/front/library/line.hpp>
#include <lockcheck/checker/front/library/stand_in.hpp>

namespace lockcheck::checker {

/// Only the standard streams can be had, since no constructor of another has a stand-in.
void add_streams(StandIns& all) {
  const auto add = [&](const std::string& name, int arity, auto print) {
    all[name] = {arity,
                 [print](Runtime& runtime, const Arguments& arguments) {
                   print(runtime, arguments);
                   return arguments[0];
                 },
                 false, 1};
  };
  const auto add_number = [&]<class Number>(const char* code, Number /*type*/) {
    add(std::string("_ZNSolsE") + code, 2,
        [](Runtime& runtime, const Arguments& arguments) { runtime.print(std::to_string(Number(arguments[1]))); });
  };
  add_number("b", std::uint8_t{});
  add_number("s", std::int16_t{});
  add_number("t", std::uint16_t{});
  add_number("i", 0);
  add_number("j", 0U);
  for (const char* const code : {"l", "x"}) add_number(code, 0L);
  for (const char* const code : {"m", "y", "PKv"}) add_number(code, 0UL);
  const auto real = [](Runtime& runtime) { return runtime.fiber().float_argument(0); };
  add("_ZNSolsEd", 1, [=](Runtime& runtime, const Arguments& /*arguments*/) {
    runtime.print(fmt::format("{:g}", std::bit_cast<double>(real(runtime))));
  });
  add("_ZNSolsEf", 1, [=](Runtime& runtime, const Arguments& /*arguments*/) {
    runtime.print(fmt::format("{:g}", std::bit_cast<float>(std::uint32_t(real(runtime)))));
  });
  const std::string inserter = "_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_";
  add(inserter + "PKc", 2,
      [](Runtime& runtime, const Arguments& arguments) { runtime.print(string_at(runtime, arguments[1]).text()); });
  for (const char* const code : {"c", "h", "a"})
    add(inserter + code, 2,
        [](Runtime& runtime, const Arguments& arguments) { runtime.print(std::string(1, char(arguments[1]))); });
  add("_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_l", 3,
      [](Runtime& runtime, const Arguments& arguments) {
        runtime.print(string_at(runtime, arguments[1], arguments[2]).text());
      });
  add("_ZStlsIcSt11char_traitsIcESaIcEERSt13basic_ostreamIT_T0_ES7_RKNSt7__cxx1112basic_stringIS4_S5_T1_EE", 2,
      [](Runtime& runtime, const Arguments& arguments) {
        const auto [letters, length] = runtime.read<std::array<std::uint64_t, 2>>(arguments[1]);
        runtime.print(string_at(runtime, letters, length).text());
      });
  add("_ZSt4endlIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_", 1,
      [](Runtime& runtime, const Arguments& /*arguments*/) { runtime.print("\n"); });
  for (const char* const name :
       {"_ZSt5flushIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_", "_ZNSo5flushEv",
        "_ZStlsIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_St8_SetfillIS3_E", "_ZNSolsEPFRSt8ios_baseS0_E",
        "_ZStlsIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_St5_Setw",
        "_ZStlsIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_St13_Setprecision", "_ZNSt8ios_base4InitC1Ev",
        "_ZNSt8ios_base4InitD1Ev", "_ZNSt8ios_base15sync_with_stdioEb"})
    add(name, 1, [](Runtime& /*runtime*/, const Arguments& /*arguments*/) {});
}

}  // namespace lockcheck::checker
