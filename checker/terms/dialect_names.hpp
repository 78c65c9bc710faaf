// The names by which tests for GenMC, Dartagnan and SV-COMP speak to a verifier. Any part of the front end may include
// this.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <string_view>

namespace lockcheck::checker::dialect {

inline constexpr std::string_view kPrefix = "__VERIFIER_";
inline constexpr std::string_view kAtomicPrefix = "__VERIFIER_atomic_";
/// The error of SV-COMP, which marks a file as written by its rules.
inline constexpr std::string_view kReachError = "reach_error";
/// The stand-in of a function that is replaced has this before its name.
inline constexpr std::string_view kReplaced = "lockcheck_replaced_";

/// The name of a global function in the source, without its mangling or a suffix such as "@PLT".
inline std::string_view plain_name(std::string_view symbol) {
  if (!symbol.starts_with("_Z")) return symbol.substr(0, symbol.find_first_of(".@"));
  const std::string_view rest = symbol.substr(symbol.starts_with("_ZL") ? 3 : 2);
  std::size_t length = 0;
  const char* const name = std::from_chars(rest.data(), rest.data() + rest.size(), length).ptr;
  return length == 0 ? symbol : rest.substr(std::size_t(name - rest.data()), length);
}

/// Whether the function has its meaning even where the file defines it. A test does that so as to compile anywhere.
inline bool is_replaced(std::string_view name) {
  constexpr std::array<std::string_view, 6> kNames{
      kReachError,         "__VERIFIER_error",        "assume_abort_if_not",
      "__VERIFIER_assume", "__VERIFIER_atomic_begin", "__VERIFIER_atomic_end"};
  return std::ranges::count(kNames, name) > 0;
}

/// Whether the function runs as one step.
inline bool is_atomic(std::string_view name) { return name.starts_with(kAtomicPrefix) && !is_replaced(name); }

inline bool has(std::string_view name) { return name.starts_with(kPrefix) || is_replaced(name); }

}  // namespace lockcheck::checker::dialect
