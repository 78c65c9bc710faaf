#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// The jobs that the user can assign to a function.
enum class Duty : std::uint8_t {
  lock,
  try_lock,
  unlock,
  lock_shared,
  try_lock_shared,
  unlock_shared,
  init,
  lock_upgrade,
  unlock_upgrade,
  upgrade,
  try_upgrade,
  downgrade,
  read_begin,
  read_validate
};
/// As the flags are spelt. The keys of claims and of the JSON have underscores.
inline constexpr std::array kDutyFlags{
    "lock",         "try-lock",       "unlock",  "lock-shared", "try-lock-shared", "unlock-shared", "init",
    "lock-upgrade", "unlock-upgrade", "upgrade", "try-upgrade", "downgrade",       "read-begin",    "read-validate"};
inline constexpr std::array kDutyKeys{"lock",          "try_lock",  "unlock",       "lock_shared",    "try_lock_shared",
                                      "unlock_shared", "init",      "lock_upgrade", "unlock_upgrade", "upgrade",
                                      "try_upgrade",   "downgrade", "read_begin",   "read_validate"};

/// Where a protocol comes from, in enough detail to load it again.
struct Source {
  std::string target;  ///< a catalogue name, or a file as the user gave it
  std::string class_name{};
  std::vector<std::string> include_dirs{};
  std::vector<std::string> defines{};
  std::string compiler{};  ///< empty for the default
  std::string path{};      ///< absolute; empty for a catalogue entry
  std::map<Duty, std::vector<std::string>> functions{};
  std::vector<std::string> further_sources{};
  std::vector<std::string> flags{};
  std::string compile_commands{};
  bool runs_main = false;      ///< even if the file has a lock
  bool is_repeatable = false;  ///< the build must give the same bytes each time, whatever the cache holds
  std::optional<std::chrono::duration<double>> timeout{};  ///< the command's; see Compiler::run

  bool operator==(const Source&) const = default;
};

}  // namespace lockcheck::checker
