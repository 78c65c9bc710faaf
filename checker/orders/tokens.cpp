#include <algorithm>
#include <lockcheck/checker/front/interface/libclang.hpp>
#include <lockcheck/checker/orders/tokens.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <span>

namespace lockcheck::checker {
namespace {

/// All that libclang's lexer finds, comments too, with no line numbers yet.
std::vector<Token> lexed(const std::string& text) {
  // The parser skips the text, so that it needs neither its headers nor its flags.
  const std::string skip = "#if 0\n";
  const char* const path = "lockcheck-tokens.cpp";
  const LibClang& clang = LibClang::get();
  const LibClang::Parsed parsed = clang.parse(path, {{path, skip + text}}, {"-std=gnu++20"}, CXTranslationUnit_None);
  CXTranslationUnit unit = parsed.unit.get();
  if (unit == nullptr) throw InputError("libclang cannot read a source file");
  const auto location_at = [&](std::size_t offset) {
    return clang.getLocationForOffset(unit, clang.getFile(unit, path), unsigned(skip.size() + offset));
  };
  const auto offset_of = [&](CXSourceLocation location) {
    unsigned offset = 0;
    clang.getExpansionLocation(location, nullptr, nullptr, nullptr, &offset);
    return offset - skip.size();
  };
  CXToken* first = nullptr;
  unsigned count = 0;
  clang.tokenize(unit, clang.getRange(location_at(0), location_at(text.size())), &first, &count);
  std::vector<Token> tokens;
  for (const CXToken& token : std::span(first, count)) {
    const CXSourceRange extent = clang.getTokenExtent(unit, token);
    const std::size_t end = offset_of(clang.getRangeEnd(extent));
    // The extent includes a line continuation that comes just before the token.
    const std::size_t start = text.find_first_not_of("\\\r\n", offset_of(clang.getRangeStart(extent)));
    const CXTokenKind kind = clang.getTokenKind(token);
    if (start < end)
      tokens.push_back({text.substr(start, end - start), start, kind == CXToken_Identifier || kind == CXToken_Keyword});
  }
  clang.disposeTokens(unit, first, count);
  return tokens;
}

}  // namespace

std::vector<Token> tokens_of(const std::string& text) {
  std::vector<Token> tokens;
  int line = 1;
  int directive = 0;
  std::size_t last_end = 0;
  for (Token& token : lexed(text)) {
    const std::string_view gap = std::string_view(text).substr(last_end, token.offset - last_end);
    const auto newlines = std::ranges::count(gap, '\n');
    if (newlines > std::ranges::count(gap, '\\')) directive = 0;
    token.line = line += int(newlines);
    if (token.text == "#" && directive == 0) directive = line;
    token.directive = directive;
    line += int(std::ranges::count(token.text, '\n'));
    last_end = token.end();
    if (!token.text.starts_with("//") && !token.text.starts_with("/*")) tokens.push_back(std::move(token));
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
