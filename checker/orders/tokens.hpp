// The tokens of a source file, from libclang's lexer. They are not preprocessed, because a memory order may be written
// in a macro, or in a branch that only another compiler takes.
#pragma once

#include <string>
#include <vector>

namespace lockcheck::checker {

struct Token {
  std::string text;
  std::size_t offset = 0;
  bool is_name = false;  ///< an identifier or a keyword
  int line = 0;
  int directive = 0;  ///< the line of the # that it belongs to; 0 if there is none

  [[nodiscard]] std::size_t end() const { return offset + text.size(); }
};

/// Leaves out comments. Throws InputError if libclang is not installed.
std::vector<Token> tokens_of(const std::string& text);

/// The index of the bracket that pairs with this one, before or after it. The number of tokens if none does.
std::size_t partner_of(const std::vector<Token>& tokens, std::size_t bracket);

}  // namespace lockcheck::checker
