// Stand-ins for the functions that copy, fill or compare memory.
#include <cstring>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/byte_ranges.hpp>

namespace lockcheck::checker {
namespace {

constexpr char kZero = 0;

std::uint64_t compare_bytes(Runtime& runtime, const Arguments& arguments) {
  ByteBuffer left{};
  ByteBuffer right{};
  require_small(runtime, arguments[2], "compares");
  runtime.read(arguments[0], left.data(), arguments[2]);
  runtime.read(arguments[1], right.data(), arguments[2]);
  return std::uint64_t(std::memcmp(left.data(), right.data(), arguments[2]));
}

std::uint64_t length_of(Runtime& runtime, const Arguments& arguments) {
  std::size_t length = 0;
  while (runtime.read<char>(arguments[0] + length) != '\0') ++length;
  return length;
}

}  // namespace

void add_bytes(StandIns& all) {
  add_all(all, {"memcpy", "memmove", "__tsan_memcpy", "__tsan_memmove"},
          {3,
           [](Runtime& runtime, const Arguments& arguments) {
             move_bytes(runtime, arguments[0], arguments[1], arguments[2]);
             return arguments[0];
           },
           true});
  add_all(all, {"memset", "__tsan_memset"},
          {3,
           [](Runtime& runtime, const Arguments& arguments) {
             const char byte = char(arguments[1]);
             fill_bytes(runtime, arguments[0], {&byte, 1}, arguments[2]);
             return arguments[0];
           },
           true});
  add_all(all, {"bzero", "explicit_bzero"}, {2, [](Runtime& runtime, const Arguments& arguments) {
                                               fill_bytes(runtime, arguments[0], std::string_view(&kZero, 1),
                                                          arguments[1]);
                                               return 0;
                                             }});
  add_all(all, {"memcmp", "bcmp"}, {3, compare_bytes});
  all["strlen"] = {1, length_of};
}

}  // namespace lockcheck::checker
