// What a program writes to a standard stream goes into its trace. For other streams, see libstdcxx/string_streams.cpp.
#include <fmt/format.h>

#include <bit>
#include <lockcheck/checker/front/library/cxx/support.hpp>
#include <lockcheck/checker/front/library/line.hpp>

namespace lockcheck::checker {
namespace {

template <class Number>
StandIn printing_number() {
  return printing_to_stream(
      2, [](Runtime& runtime, const Arguments& arguments) { runtime.print(std::to_string(Number(arguments[1]))); });
}

}  // namespace

StandIn printing_to_stream(int arity, const std::function<void(Runtime&, const Arguments&)>& print) {
  return {arity,
          [print](Runtime& runtime, const Arguments& arguments) {
            if (print) print(runtime, arguments);
            return arguments[0];
          },
          false, 1};
}

void add_number_printers(StandIns& all, const std::string& stem) {
  all[stem + "b"] = printing_number<std::uint8_t>();
  all[stem + "s"] = printing_number<std::int16_t>();
  all[stem + "t"] = printing_number<std::uint16_t>();
  all[stem + "i"] = printing_number<int>();
  all[stem + "j"] = printing_number<unsigned>();
  for (const char* const code : {"l", "x"}) all[stem + code] = printing_number<long>();
  for (const char* const code : {"m", "y", "PKv"}) all[stem + code] = printing_number<unsigned long>();
  all[stem + "d"] = printing_to_stream(1, [](Runtime& runtime, const Arguments& /*arguments*/) {
    runtime.print(fmt::format("{:g}", std::bit_cast<double>(runtime.fiber().float_argument(0))));
  });
  all[stem + "f"] = printing_to_stream(1, [](Runtime& runtime, const Arguments& /*arguments*/) {
    runtime.print(fmt::format("{:g}", std::bit_cast<float>(std::uint32_t(runtime.fiber().float_argument(0)))));
  });
}

void add_stream_hooks(StandIns& all) {
  all["lockcheck_print"] = printing_to_stream(3, [](Runtime& runtime, const Arguments& arguments) {
    runtime.print(string_at(runtime, arguments[1], arguments[2]).text());
  });
  all["lockcheck_print_number"] = printing_number<unsigned long>();
}

}  // namespace lockcheck::checker
