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
  require_small(runtime, {arguments[0], arguments[1]}, arguments[2], "compares");
  runtime.read(arguments[0], left.data(), arguments[2]);
  runtime.read(arguments[1], right.data(), arguments[2]);
  for (std::size_t at = 0; at + sizeof(Address) <= arguments[2]; at += sizeof(Address)) {
    std::array<Address, 2> words{};
    std::memcpy(words.data(), &left.at(at), sizeof(Address));
    std::memcpy(&words[1], &right.at(at), sizeof(Address));
    runtime.watch_comparison(words[0], words[1]);
  }
  return std::uint64_t(std::memcmp(left.data(), right.data(), arguments[2]));
}

std::uint64_t move_memory(Runtime& runtime, const Arguments& arguments) {
  runtime.require_within_local(arguments[0], arguments[2]);
  runtime.require_within_local(arguments[1], arguments[2]);
  move_bytes(runtime, arguments[0], arguments[1], arguments[2]);
  return arguments[0];
}

/// A compiler may copy a struct onto itself in this way.
std::uint64_t copy_memory(Runtime& runtime, const Arguments& arguments) {
  const auto [low, high] = std::minmax(arguments[0], arguments[1]);
  runtime.require_within_local(low, arguments[2]);
  if (low != high && high - low < arguments[2]) runtime.fail("memcpy is given ranges that overlap", runtime.site());
  return move_memory(runtime, arguments);
}

std::uint64_t length_of(Runtime& runtime, const Arguments& arguments) {
  std::size_t length = 0;
  while (runtime.read<char>(arguments[0] + length) != '\0') ++length;
  return length;
}

}  // namespace

void add_bytes(StandIns& all) {
  add_all(all, {"memmove", "__tsan_memmove"}, {3, move_memory, true});
  add_all(all, {"memcpy", "__tsan_memcpy"}, {3, copy_memory, true});
  add_all(all, {"memset", "__tsan_memset"},
          {3,
           [](Runtime& runtime, const Arguments& arguments) {
             const char byte = char(arguments[1]);
             runtime.require_within_local(arguments[0], arguments[2]);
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
