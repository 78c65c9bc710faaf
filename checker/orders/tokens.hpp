// A source file as tokens: just enough of C and C++ to find a call and its arguments. What is patched by it is compiled
// and checked again, so a misreading costs a patch, and no verdict.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lockcheck::checker {

struct Token {
  std::string text;  ///< a name, a number, a literal, or one character
  std::size_t offset = 0;
  int line = 0;
  int directive = 0;  ///< the line of the # that it belongs to; 0 if there is none

  [[nodiscard]] std::size_t end() const { return offset + text.size(); }
  [[nodiscard]] bool is_name() const;
};

std::vector<Token> tokens_of(std::string_view text);

/// The index of the bracket that pairs with this one, before or after it. The number of tokens if none does.
std::size_t partner_of(const std::vector<Token>& tokens, std::size_t bracket);

}  // namespace lockcheck::checker
