// A protocol's values as numbers for the checker, and as text for people.
#pragma once

#include <array>
#include <bit>
#include <cstring>
#include <lockcheck/checker/terms/action.hpp>
#include <string>
#include <string_view>
#include <utility>

namespace lockcheck::checker {

template <class T>
Value to_value(T typed) {
  Value value = 0;
  std::memcpy(&value, &typed, sizeof typed);
  return value;
}

template <class T>
T from_value(Value value) {
  std::array<char, sizeof(T)> bytes{};
  std::memcpy(bytes.data(), &value, sizeof(T));
  return std::bit_cast<T>(bytes);
}

/// GCC and Clang both spell the enumerator in this function's name, or a cast if there is none.
template <auto Enumerator>
constexpr const char* spelt() {
  return __PRETTY_FUNCTION__;
}

inline constexpr int kNamedEnumerators = 48;

inline std::string enumerator_in(std::string_view spelling, long long number) {
  spelling.remove_suffix(1);
  const std::string_view last = spelling.substr(spelling.find_last_of(":) ") + 1);
  return last.empty() || (last[0] >= '0' && last[0] <= '9') ? std::to_string(number) : std::string(last);
}

template <class Enum>
std::string enumerator_name(long long number) {
  static constexpr auto kSpellings = []<int... Numbers>(std::integer_sequence<int, Numbers...>) {
    return std::array<const char*, kNamedEnumerators>{spelt<static_cast<Enum>(Numbers)>()...};
  }
  (std::make_integer_sequence<int, kNamedEnumerators>{});
  return number >= 0 && number < kNamedEnumerators ? enumerator_in(kSpellings[number], number) : std::to_string(number);
}

template <class T>
std::string value_text(Value value) {
  if constexpr (std::is_same_v<T, bool>) {
    return value != 0 ? "true" : "false";
  } else if constexpr (std::is_same_v<T, Link>) {
    return from_value<Link>(value) == null ? "null" : std::to_string(from_value<int>(value));
  } else if constexpr (std::is_enum_v<T>) {
    return enumerator_name<T>(static_cast<long long>(from_value<T>(value)));
  } else if constexpr (std::is_integral_v<T>) {
    return std::to_string(+from_value<T>(value));
  } else {
    return std::to_string(value);
  }
}

}  // namespace lockcheck::checker
