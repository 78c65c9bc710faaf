#pragma once

#include <string>
#include <vector>

namespace lockcheck::checker {

/// Where a protocol comes from, in enough detail to load it again.
struct Source {
  std::string target;  ///< a catalogue name, or a file as the user gave it
  std::string class_name{};
  std::vector<std::string> include_dirs{};
  std::vector<std::string> defines{};
  std::string compiler{};  ///< empty for the default
  std::string path{};      ///< absolute; empty for a catalogue entry

  bool operator==(const Source&) const = default;
};

}  // namespace lockcheck::checker
