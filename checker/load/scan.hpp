// Finding the class to check in the user's file. This only looks at the text; the compiler has the last word.
#pragma once

#include <lockcheck/checker/model/source.hpp>
#include <string>

namespace lockcheck::checker {

struct Candidate {
  std::string name;                        ///< with its namespaces
  bool is_protocol;                        ///< a state-machine class, as opposed to ordinary C++
  std::vector<std::string> guards{};       ///< nested classes with a destructor
  std::vector<std::string> c_functions{};  ///< for a file in C: which of the adapter's functions it defines

  [[nodiscard]] bool is_c() const { return !c_functions.empty(); }
};

/// The class that `source.class_name` names, or else the only one that there is. Throws InputError.
Candidate find_class(const Source& source, const std::string& text);

}  // namespace lockcheck::checker
