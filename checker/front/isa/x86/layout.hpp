// What is added between the functions and the variables of an assembly file: a mark before each function, and a gap
// after each variable.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// It is told of each statement in order, and returns the text to put before it.
class AssemblyLayout {
 public:
  std::string before_label(const std::string& label);
  /// `is_replaced` is set if the text stands in for the directive.
  std::string before_directive(const std::string& directive, const std::vector<std::string>& operands,
                               bool& is_replaced);
  std::string at_end() { return gap(); }

  [[nodiscard]] bool is_function(const std::string& label) const { return functions_.contains(label); }

 private:
  std::string gap();

  std::set<std::string> functions_;
  std::set<std::string> objects_;
  std::set<std::string> locals_;
  std::size_t gap_bytes_ = 0;  ///< in the present section
  bool is_in_object_ = false;
  int gaps_ = 0;
};

}  // namespace lockcheck::checker
