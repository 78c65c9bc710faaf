#include <algorithm>
#include <lockcheck/checker/orders/tokens.hpp>

namespace lockcheck::checker {
namespace {

bool is_in_name(char letter) { return letter == '_' || std::isalnum(static_cast<unsigned char>(letter)) != 0; }
bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

std::size_t past(std::string_view text, std::string_view closing, std::size_t from) {
  const std::size_t found = text.find(closing, from);
  return found == std::string_view::npos ? text.size() : found + closing.size();
}

/// Of the comment or the token with which the text begins.
std::size_t length_of_first(std::string_view text) {
  if (text.starts_with("//")) return std::min(text.find('\n'), text.size());
  if (text.starts_with("/*")) return past(text, "*/", 2);
  std::size_t end = 1;
  if (text[0] == '"' || text[0] == '\'') {
    while (end < text.size() && text[end] != text[0] && text[end] != '\n') end += text[end] == '\\' ? 2 : 1;
    return std::min(end + (end < text.size() && text[end] == '\n' ? 0 : 1), text.size());
  }
  if (!is_in_name(text[0])) return 1;
  while (end < text.size() && (is_in_name(text[end]) || (is_digit(text[0]) && text[end] == '\''))) ++end;
  if (text[end - 1] != 'R' || end > 3 || !text.substr(end).starts_with('"')) return end;
  const std::string_view delimiter = text.substr(end + 1, text.find('(', end) - end - 1);
  return past(text, ')' + std::string(delimiter) + '"', end);
}

}  // namespace

bool Token::is_name() const { return is_in_name(text[0]) && !is_digit(text[0]); }

std::vector<Token> tokens_of(std::string_view text) {
  std::vector<Token> tokens;
  int line = 1;
  int directive = 0;
  bool is_continued = false;
  for (std::size_t offset = 0; offset < text.size();) {
    const std::string_view first = text.substr(offset, length_of_first(text.substr(offset)));
    if (first == "#" && directive == 0) directive = line;
    if (first == "\n" && !is_continued) directive = 0;
    is_continued = first == "\\" || (is_continued && first == "\r");
    const bool is_blank = std::isspace(static_cast<unsigned char>(first[0])) != 0 || first == "\\";
    if (!is_blank && !first.starts_with("//") && !first.starts_with("/*"))
      tokens.push_back({std::string(first), offset, line, directive});
    line += int(std::ranges::count(first, '\n'));
    offset += first.size();
  }
  return tokens;
}

std::size_t partner_of(const std::vector<Token>& tokens, std::size_t bracket) {
  const auto change = [&](std::size_t index) {
    const std::string& text = tokens[index].text;
    return text == "(" || text == "[" || text == "{" ? 1 : text == ")" || text == "]" || text == "}" ? -1 : 0;
  };
  const bool is_opening = change(bracket) > 0;
  int depth = 0;
  for (std::size_t index = bracket; index < tokens.size(); is_opening ? ++index : --index) {
    depth += change(index);
    if (depth == 0) return index;
  }
  return tokens.size();
}

}  // namespace lockcheck::checker
