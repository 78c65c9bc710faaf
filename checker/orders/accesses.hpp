// Running the user's code with other memory orders, and further fences, without compiling it again.
#pragma once

#include <lockcheck/checker/terms/subject.hpp>
#include <map>
#include <set>

namespace lockcheck::checker {

/// All the steps that one line makes in one way.
struct SourceAccess {
  std::string file;
  int line = 0;
  std::string verb;      ///< as in a trace
  std::string variable;  ///< the last name in it: "next" for "node[2].next"
  Kind kind = Kind::load;
  Order order = Order::plain;
  Order failure_order = Order::plain;  ///< unless it is a compare-and-swap

  auto operator<=>(const SourceAccess&) const = default;
};

struct Rewrite {
  std::optional<Order> order{};
  std::optional<Order> failure_order{};
  bool is_fenced_after = false;  ///< by a seq_cst fence
};

using Rewrites = std::map<SourceAccess, Rewrite>;

/// The subjects add each access that they meet to `seen`. All three arguments must outlive them.
SubjectFactory rewritten(const SubjectFactory& factory, const Rewrites& rewrites, std::set<SourceAccess>& seen);

}  // namespace lockcheck::checker
